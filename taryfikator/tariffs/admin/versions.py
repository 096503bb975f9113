from datetime import date
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.columns import Tone, state_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.translation import show
from taryfikator.tariffs.admin.access import works_on_tariffs
from taryfikator.tariffs.admin.parts import PartPages
from taryfikator.tariffs.admin.rates import RatePages
from taryfikator.tariffs.admin.reviewing import ReviewPages
from taryfikator.tariffs.admin.starting import StartingPages, second_person
from taryfikator.tariffs.admin.steps import LABELS, StepPages
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing import checks
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.overview import overview
from taryfikator.tariffs.trials.pricing import trials
from taryfikator.tariffs.trials.report import Report

STOPPED = _(
    "Some trial bills stop, and so will the real ones like them. Only an erratum can mend a published version. "
    "Publish it all the same?"
)
TONES: dict[str, Tone] = {
    "draft": "waiting",
    "submitted": "waiting",
    "approved": "busy",
    "published": "busy",
    "in_force": "good",
}


def _state_of(row: TariffVersion) -> tuple[str, Tone]:
    state = row.state_on(timezone.localdate())
    return str(state.label), TONES.get(state.value, "quiet")


@admin.register(TariffVersion)
class TariffVersionAdmin(StartingPages, StepPages, PartPages, RatePages, ReviewPages):
    menu = (Section.TARIFFS, 10)
    list_display = ("name", "tariff", "state", "valid_from", "ends")
    list_buttons = {name: LABELS[name] for name in ("new", "upload", "start", "load")}
    primary_buttons = ("new",)
    list_filter = ("status", "tariff")
    date_filter = "valid_from"
    empty_text = _("Start with “A new tariff”: you tick its groups and paste its table of rates.")
    detail_template = "tariffs/version.html"

    state = staticmethod(state_column(_("status"), _state_of))

    @admin.display(description=_("valid to"))
    def ends(self, row: TariffVersion) -> Any:
        return row.last_day

    def detail_context(self, request: HttpRequest, row: TariffVersion) -> dict[str, Any]:
        earlier = row.tariff.versions.filter(status="published", valid_from__lt=row.valid_from or date.max)
        context = overview(row) | {
            "state": row.state_on(timezone.localdate()),
            "steps": self.steps(request, row),
            "previous": row.corrects or earlier.first(),
            "remarks": row.remarks.select_related("author"),
            "shows_names": works_on_tariffs(request.user),
        }
        if not row.is_public:
            context |= self._check(request, row, context["steps"])
        for step in context["steps"][:1]:
            step["primary"] = True
        return context

    def _check(self, request: HttpRequest, row: TariffVersion, steps: list[dict[str, Any]]) -> dict[str, Any]:
        definition, figures = definition_of(row), StoredCatalogue().figures
        report = Report(definition, trials(definition, figures, timezone.localdate()))
        check = checks.faults if row.status in ("draft", "submitted") else checks.obstacles
        obstacles, lacking = check(row), checks.lacking_rates(definition, figures)
        # The warnings name these already, with their groups.
        named = {show(rate.name) for rate in lacking}
        said_in_red = checks.lacking_rate_warnings(definition, figures) if report.stopped else []
        if report.stopped or obstacles:
            steps = sorted(steps, key=lambda step: step["label"] != LABELS["rates"])
        if report.stopped:
            steps = [
                step | {"confirm": STOPPED} if step["label"] == LABELS["publish"] else step for step in steps
            ]
        is_submitter = works_on_tariffs(request.user) and row.submitted_by_id in (None, request.user.pk)
        return {
            "steps": steps,
            "obstacles": obstacles,
            "lacking": said_in_red,
            "warnings": [warning for warning in checks.warnings(row) if warning not in said_in_red],
            "report": report,
            "problems": [problem for problem in report.problems if problem.name not in named],
            "second_person": is_submitter and second_person(row.tariff.company, request.user.pk),
        }
