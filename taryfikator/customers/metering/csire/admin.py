from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from stdnum.eu import eic

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.filters import Withdrawn
from taryfikator.common.admin.forms import day_field, refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.admin.writing import written
from taryfikator.common.periods import DAY
from taryfikator.customers.metering.csire import importing
from taryfikator.customers.metering.csire.exporting import (
    WRONG_AMOUNT,
    WRONG_READING,
    export_messages,
    xml_of,
)
from taryfikator.customers.metering.csire.tasks import check_message, store_message
from taryfikator.customers.metering.models import CsireMessage, CsireUpload
from taryfikator.customers.metering.small_files import with_job
from taryfikator.customers.models import Contract
from taryfikator.tariffs.models import Company

MAY_EXCHANGE = "customers.add_reading"
OUTCOMES = {
    importing.NEW: _("new"),
    importing.CORRECTED: _("changes stored values"),
    importing.UNCHANGED: _("unchanged"),
    importing.OUTDATED: _("older than what is stored"),
    importing.LEFT_OUT: _("left out"),
}
REASONS = {
    WRONG_READING: _("a wrong reading"),
    "CK0873": _("a wrong reading by the customer"),
    "CK0855": _("a wrong multiplier"),
    "CK0870": _("a faulty meter"),
    WRONG_AMOUNT: _("a wrong amount of energy"),
}


class EicField(forms.RegexField):
    def __init__(self, label: Any) -> None:
        message = _("An EIC code has 16 characters and starts with two digits.")
        super().__init__(r"\A[0-9]{2}[-0-9A-Z]{14}\Z", label=label, error_messages={"invalid": message})

    def to_python(self, value: Any) -> Any:
        return super().to_python(eic.compact(value or "").upper())


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))


class ExportForm(forms.Form):
    company = forms.ModelChoiceField(
        Company.objects.filter(pk__in=Contract.objects.values("distribution_tariff__company")).order_by(
            "-issues_invoices", "sort_key"
        ),
        label=_("Operator"),
        empty_label=None,
    )
    start = day_field(_("First day"))
    end = day_field(_("Last day"))
    sender = EicField(_("The operator's EIC code"))
    recipient = EicField(_("The EIC code of OIRE, which runs CSIRE"))
    reason = forms.ChoiceField(label=_("Why readings were corrected, if any were"), choices=REASONS.items())


def start_import(request: HttpRequest, file: Any) -> HttpResponse:
    def page_of(pk: int) -> str:
        return reverse("admin:customers_csiremessage_preview", args=[pk])

    return redirect(
        page_of(with_job(file.size, partial(check_message, file=file, user=request.user, page_of=page_of)).pk)
    )


def _dated(remarks: list[Any]) -> list[tuple[str, date, Any]]:
    return [(point, date.fromisoformat(day), text) for point, day, text in remarks]


@admin.register(CsireMessage)
class CsireAdmin(ReadOnlyAdmin):
    menu = (Section.METERING, 40)
    list_display = ("name", "kind", "outgoing", "made_at", withdrawal_column())
    list_filter = ("kind", "outgoing", Withdrawn)
    ordering = ("-pk",)
    list_buttons = {"upload": _("Import from CSIRE"), "write": _("Write files for CSIRE")}
    detail_template = "customers/metering/csire_message.html"
    date_filter = "made_at"
    primary_buttons = ("upload",)

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("content")

    def detail_context(self, request: HttpRequest, row: CsireMessage) -> dict[str, Any]:
        records = row.records.select_related("point").defer("before").order_by("pk")
        return {"page": Paginator(records, 50).get_page(request.GET.get("page"))}

    @page("upload/", permission=MAY_EXCHANGE, methods=["GET", "POST"])
    def upload(self, request: HttpRequest) -> HttpResponse:
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        if form.is_valid():
            with refusals_on(form, "file"):
                return start_import(request, form.cleaned_data["file"])
        help_text = _("One XML message of daily profiles or register readings.")
        return self.render_form(
            request, form, _("Import from CSIRE"), submit=_("Show a preview"), help_text=help_text
        )

    @page("upload/<int:pk>/", permission=MAY_EXCHANGE, methods=["GET", "POST"])
    def preview(self, request: HttpRequest, pk: int) -> HttpResponse:
        upload = get_object_or_404(CsireUpload, pk=pk)
        if request.method == "POST":
            if not upload.confirmed:
                with_job(upload.file.size, partial(store_message, upload_id=pk, user=request.user))
            return redirect(request.path)
        counts = upload.findings.get("counts", {})
        return self.render(
            request,
            "customers/metering/csire_upload.html",
            upload,
            upload=upload,
            form_url=self.url("upload"),
            counts=[(label, counts[outcome]) for outcome, label in OUTCOMES.items() if outcome in counts],
            remarks=_dated(upload.findings.get("remarks", [])),
        )

    @page("write/", permission=MAY_EXCHANGE, methods=["GET", "POST"])
    def write(self, request: HttpRequest) -> HttpResponse:
        yesterday, title = timezone.localdate() - DAY, _("Write files for CSIRE")
        last = CsireMessage.objects.filter(outgoing=True).order_by("pk").values("sender", "recipient").last()
        form = ExportForm(
            request.POST or None,
            initial={"start": yesterday.replace(day=1), "end": yesterday, **(last or {})},
        )
        if done := written(form, export_messages, user=request.user):
            files, report = done.result
            return self.render(
                request,
                "customers/metering/csire_written.html",
                title,
                files=files,
                remarks=_dated(report.remarks),
            )
        help_text = _(
            "The files hold the profiles and readings that no earlier file had, and those changed since. "
            "Taryfikator does not send them: hand them to your AS4 gateway."
        )
        return self.render_form(request, form, title, submit=title, help_text=help_text)

    @page("<int:pk>/file/", permission=MAY_EXCHANGE)
    def file(self, request: HttpRequest, pk: int) -> HttpResponse:
        message = get_object_or_404(CsireMessage, pk=pk)
        return download(xml_of(message), message.name, "application/xml")

    @page("<int:pk>/withdraw/", permission=MAY_EXCHANGE, methods=["POST"])
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        message = get_object_or_404(CsireMessage, pk=pk)
        importing.withdraw_message(message=message, today=timezone.localdate(), user=request.user)
        return redirect(self.url("change", pk))
