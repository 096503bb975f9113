"""What the commands that write a month's file share."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from taryfikator.billing.management.companies import one_issuer
from taryfikator.billing.management.files import write_whole
from taryfikator.common.commands import DomainCommand
from taryfikator.common.periods import Period, month_of
from taryfikator.tariffs.models import Company


class MonthCommand(DomainCommand):
    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="replaced if it is there")
        parser.add_argument("--month", required=True, help="such as 2026-11")
        parser.add_argument("--company", help="its code; needed only where several issue invoices")

    def content(self, issuer: Company, days: Period, file: Path, **options: Any) -> bytes:
        raise NotImplementedError

    def warn(self, notices: Iterable[str]) -> None:
        for notice in notices:
            self.stderr.write(notice)

    def handle(self, *, file: Path, month: str, company: str | None, **options: Any) -> None:
        try:
            days = month_of(date.fromisoformat(f"{month}-01"))
        except ValueError:
            raise CommandError(_("“%(value)s” is not a month, such as 2026-11.") % {"value": month}) from None
        content = self.content(one_issuer(company), days, file, **options)
        try:
            write_whole(file, content)
        except OSError as error:
            facts = {"name": file, "reason": error.strerror}
            raise CommandError(_("Cannot write to %(name)s: %(reason)s.") % facts) from None
        self.stdout.write(_("Written to %(name)s.") % {"name": file})
