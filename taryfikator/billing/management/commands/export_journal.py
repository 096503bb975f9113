from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from taryfikator.billing.management.month_commands import MonthCommand
from taryfikator.billing.reports.journal import journal
from taryfikator.common.periods import Period
from taryfikator.tariffs.models import Company


class Command(MonthCommand):
    help = "Writes the journal of a month's postings, as CSV or XLSX by the file's name."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--by-account", action="store_true", help="only each account's totals")

    def content(self, issuer: Company, days: Period, file: Path, **options: Any) -> bytes:
        if file.suffix.lower() not in (".csv", ".xlsx"):
            raise CommandError(_("The file's name must end with .csv or .xlsx."))
        table = journal(issuer, days, options["by_account"])
        self.warn(table.notices)
        return (
            table.as_csv() if file.suffix.lower() == ".csv" else table.as_workbook(_("Journal of postings"))
        )
