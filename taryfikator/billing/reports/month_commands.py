"""What the commands that write a month's file share."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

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
        content = self.content(_issuer(company), days, file, **options)
        try:
            _write(file, content)
        except OSError as error:
            facts = {"name": file, "reason": error.strerror}
            raise CommandError(_("Cannot write to %(name)s: %(reason)s.") % facts) from None
        self.stdout.write(_("Written to %(name)s.") % {"name": file})


def _issuer(code: str | None) -> Company:
    issuers = {one.slug: one for one in Company.objects.filter(issues_invoices=True)}
    if code and code not in issuers:
        raise CommandError(_("No company with the code %(code)s issues invoices.") % {"code": code})
    if not issuers:
        raise CommandError(_("No company issues invoices."))
    if not code and len(issuers) > 1:
        text = _("Several companies issue invoices. Choose one with --company: %(codes)s.")
        raise CommandError(text % {"codes": ", ".join(issuers)})
    return issuers[code or next(iter(issuers))]


def _write(file: Path, content: bytes) -> None:
    """A full disk leaves the earlier file whole."""
    if file.exists() and not file.is_file():
        file.write_bytes(content)
        return
    partial = file.with_name(f"{file.name}.part")
    try:
        partial.write_bytes(content)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
