from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.menu import Section
from taryfikator.tariffs.admin.access import works_on_tariffs
from taryfikator.tariffs.admin.parts import PartPages
from taryfikator.tariffs.admin.rates import RatePages
from taryfikator.tariffs.admin.reviewing import ReviewPages
from taryfikator.tariffs.admin.starting import StartingPages
from taryfikator.tariffs.admin.steps import LABELS, StepPages
from taryfikator.tariffs.editing import checks
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.overview import overview


@admin.register(TariffVersion)
class TariffVersionAdmin(StartingPages, StepPages, PartPages, RatePages, ReviewPages):
    menu = (Section.TARIFFS, 10)
    list_display = ("name", "tariff", "state", "valid_from", "ends")
    list_buttons = {name: LABELS[name] for name in ("new", "upload", "start", "load")}
    detail_template = "tariffs/version.html"

    @admin.display(description=_("status"))
    def state(self, row: TariffVersion) -> str:
        return str(row.state_on(timezone.localdate()).label)

    @admin.display(description=_("valid to"))
    def ends(self, row: TariffVersion) -> Any:
        return row.last_day

    def detail_context(self, request: HttpRequest, row: TariffVersion) -> dict[str, Any]:
        earlier = row.tariff.versions.filter(status="published", valid_from__lt=row.valid_from or date.max)
        check = checks.faults if row.status in ("draft", "submitted") else checks.obstacles
        return overview(row) | {
            "state": row.state_on(timezone.localdate()),
            "steps": self.steps(request, row),
            "previous": row.corrects or earlier.first(),
            "obstacles": [] if row.is_public else check(row),
            "warnings": [] if row.is_public else checks.warnings(row),
            "remarks": row.remarks.select_related("author"),
            "shows_names": works_on_tariffs(request.user),
        }
