from pathlib import Path
from typing import Any

from django.utils import timezone

from taryfikator.billing.management.month_commands import MonthCommand
from taryfikator.billing.reports.jpk import jpk_preview, write_jpk
from taryfikator.common.periods import Period
from taryfikator.tariffs.models import Company


class Command(MonthCommand):
    help = "Writes the sales part of a month's JPK_V7M(3), for the accountant to merge. Nothing is sent."

    def content(self, issuer: Company, days: Period, file: Path, **options: Any) -> bytes:
        self.warn(jpk_preview(issuer, days).notices)
        return write_jpk(issuer, days, now=timezone.now())
