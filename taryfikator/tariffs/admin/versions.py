from collections.abc import Callable
from functools import partial
from typing import Any, cast

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show
from taryfikator.tariffs.admin.parts import PartPages
from taryfikator.tariffs.definitions import definition_of, store_draft
from taryfikator.tariffs.editing import checks, forms, workflow
from taryfikator.tariffs.editing.grid import RateGrid
from taryfikator.tariffs.files.workbook import read_tariff_file
from taryfikator.tariffs.files.writing import tariff_xlsx, tariff_yaml
from taryfikator.tariffs.files.yaml_reader import MOST_BYTES
from taryfikator.tariffs.installing import install_bundled
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.conditions import describe
from taryfikator.tariffs.rating.vocabulary import UNITS

VIEW, ADD, CHANGE, APPROVE, PUBLISH = (
    f"tariffs.{verb}_tariffversion" for verb in ("view", "add", "change", "approve", "publish")
)
FORM, POST = ("GET", "POST"), ("POST",)
LABELS = {
    "rates": _("Edit the rates"),
    "contents": _("Edit groups, zones and rules"),
    "submit": _("Submit for approval"),
    "approve": _("Enter the approval"),
    "publish": _("Publish the version"),
    "withdraw": _("Return to draft"),
    "extend": _("Extend the version"),
    "copy": _("Copy the version"),
    "yaml": "YAML",
    "xlsx": "XLSX",
}
STEPS = {
    "draft": ("rates", "contents", "submit"),
    "submitted": ("approve", "withdraw"),
    "approved": ("publish", "approve", "withdraw"),
    "published": ("extend",),
}


def _version(pk: int) -> TariffVersion:
    return get_object_or_404(TariffVersion, pk=pk)


@admin.register(TariffVersion)
class TariffVersionAdmin(PartPages):
    menu = (Section.TARIFFS, 10)
    list_display = ("name", "tariff", "state", "valid_from", "ends")
    list_buttons = {"load": _("Load the bundled tariffs and figures"), "upload": _("Import a tariff file")}
    detail_template = "tariffs/version.html"

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("tariff__versions")

    @admin.display(description=_("status"))
    def state(self, row: TariffVersion) -> str:
        return str(row.state_on(timezone.localdate()).label)

    @admin.display(description=_("valid to"))
    def ends(self, row: TariffVersion) -> Any:
        return row.last_day

    def detail_context(self, request: HttpRequest, row: TariffVersion) -> dict[str, Any]:
        version = definition_of(row)
        steps = {name: LABELS[name] for name in (*STEPS[row.status], "copy", "yaml", "xlsx")}
        return {
            "rates": [
                (rate, rate.zone and version.zone_name(rate.zone), describe(rate.when), UNITS[rate.unit])
                for rate in version.rates
            ],
            "state": self.state(row),
            "steps": self.buttons(request, steps, row.pk),
            "findings": [] if row.is_published else checks.obstacles(row) + checks.warnings(row),
        }

    def ask(
        self, request: HttpRequest, kind: Any, title: Any, act: Callable[..., Any], row: Any = None
    ) -> HttpResponse:
        initial = row and {
            "tariff": row.tariff_id,
            "decision": row.decision_id,
            "valid_from": row.valid_from,
            "valid_to": row.valid_to,
        }
        form = kind(request.POST, request.FILES) if request.method == "POST" else kind(initial=initial)
        if form.is_valid():
            try:
                return redirect(admin_url(act(**form.cleaned_data) or row))
            except Refusal as refusal:
                form.add_error(None, show(refusal.message))
        return self.render_form(request, form, title, submit=title)

    @page("load/", permission=PUBLISH, methods=POST)
    def load(self, request: HttpRequest) -> HttpResponse:
        install_bundled()
        return redirect(self.url("changelist"))

    @page("import/", permission=ADD, methods=FORM)
    def upload(self, request: HttpRequest) -> HttpResponse:
        return self.ask(
            request,
            forms.ImportForm,
            self.list_buttons["upload"],
            lambda file: store_draft(read_tariff_file(file.read(MOST_BYTES + 1))),
        )

    @page("<int:pk>/copy/", permission=ADD, methods=FORM)
    def copy(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = _version(pk)
        return self.ask(request, forms.CopyForm, LABELS["copy"], partial(workflow.copy, version=row), row)

    @page("<int:pk>/approve/", permission=APPROVE, methods=FORM)
    def approve(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.ask(
            request,
            forms.ApprovalForm,
            LABELS["approve"],
            partial(workflow.approve, version_id=pk),
            _version(pk),
        )

    @page("<int:pk>/extend/", permission=PUBLISH, methods=FORM)
    def extend(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self.ask(
            request,
            forms.DecisionForm,
            LABELS["extend"],
            partial(workflow.extend, version_id=pk),
            _version(pk),
        )

    @page("<int:pk>/submit/", permission=CHANGE, methods=POST)
    def submit(self, request: HttpRequest, pk: int) -> HttpResponse:
        workflow.submit(version_id=_version(pk).pk, user_id=cast(int, request.user.pk))
        return redirect(self.url("change", pk))

    @page("<int:pk>/withdraw/", permission=CHANGE, methods=POST)
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        workflow.withdraw(version_id=_version(pk).pk)
        return redirect(self.url("change", pk))

    @page("<int:pk>/publish/", permission=PUBLISH, methods=POST)
    def publish(self, request: HttpRequest, pk: int) -> HttpResponse:
        workflow.publish(version_id=_version(pk).pk, user_id=cast(int, request.user.pk))
        return redirect(self.url("change", pk))

    @page("<int:pk>/rates/", permission=CHANGE, methods=FORM)
    def rates(self, request: HttpRequest, pk: int) -> HttpResponse:
        grid = RateGrid(_version(pk), request.POST or None)
        if grid.is_valid():
            grid.save()
            return redirect(self.url("change", pk))
        return self.render(request, "tariffs/grid.html", grid.version, grid=grid)

    @page("<int:pk>/yaml/", permission=VIEW)
    def yaml(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = _version(pk)
        return download(tariff_yaml(row), f"{row.slug}.yaml", "application/yaml")

    @page("<int:pk>/xlsx/", permission=VIEW)
    def xlsx(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = _version(pk)
        return download(
            tariff_xlsx(row),
            f"{row.slug}.xlsx",
            "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        )
