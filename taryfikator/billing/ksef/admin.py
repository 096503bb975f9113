from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef import account_admin  # noqa: F401
from taryfikator.billing.ksef.forms import ExportForm, LeaveOutForm
from taryfikator.billing.ksef.models import ImportedKsefNumber, KsefAccount, KsefOutage, KsefSubmission
from taryfikator.billing.ksef.queue.imported_numbers import KsefNumberSheet, remove_number
from taryfikator.billing.ksef.queue.rejections import leave_out, send_again
from taryfikator.billing.ksef.queue.status import standing_of
from taryfikator.billing.ksef.tasks import start_sending
from taryfikator.billing.ksef.xml.export import export_zip, filename_of, issued_documents
from taryfikator.billing.ksef.xml.files import xml_of
from taryfikator.billing.ksef.xml.sources import load_sources
from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin, admin_url, link_to
from taryfikator.common.admin.columns import badge_column
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import LEAVES_THE_OFFICE, back, download, page
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import verbatim
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import show

MAY_SEND = "billing.change_ksefsubmission"


class Overdue(admin.SimpleListFilter):
    title = _("deadline for sending")
    parameter_name = "overdue"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("1", _("Past the deadline"))]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.overdue(timezone.localdate()) if self.value() else queryset


@admin.register(KsefSubmission)
class SubmissionAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 30)
    list_display = (
        "document",
        "buyer",
        "issued_on",
        badge_column(
            "state",
            _("state"),
            {"waiting": "waiting", "sent": "busy", "accepted": "good", "rejected": "urgent"},
        ),
        "outcome",
    )
    list_filter = ("state", Overdue)
    list_select_related = ("document",)
    ordering = ("-pk",)
    search_fields = ("number", "document__number", "document__customer__search_text")
    actions = ("resend_selected",)
    list_buttons = {"send": _("Send now"), "export": _("Export XML"), "numbers": _("Import KSeF numbers")}
    detail_template = "billing/ksef/submission.html"
    date_filter = "document__issued_on"
    primary_buttons = ("send",)
    empty_text = _("Invoices that must go to KSeF appear here when they are issued.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[KsefSubmission]:
        return super().get_queryset(request).defer("xml")

    def has_send_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(MAY_SEND)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if request.method == "GET" and not KsefAccount.objects.filter(enabled=True).exists():
            messages.warning(
                request,
                _(
                    "Sending is off. Switch it on under Settings, KSeF connections. Exporting works without it."
                ),
            )
        return super().changelist_view(request, extra_context)

    def detail_context(self, request: HttpRequest, row: KsefSubmission) -> dict[str, Any]:
        return {"document": row.document, "standing": standing_of(row.document)}

    @admin.display(description=_("customer"))
    def buyer(self, submission: KsefSubmission) -> str:
        return (submission.parties["buyer"] if submission.parties else submission.document.buyer)["name"]

    @admin.display(description=_("issued on"), ordering="document__issued_on")
    def issued_on(self, submission: KsefSubmission) -> Any:
        return submission.document.issued_on

    @admin.display(description=_("KSeF number or reason"))
    def outcome(self, submission: KsefSubmission) -> str:
        return submission.number or (show(submission.reason) if submission.reason else "")

    @admin.action(description=_("Send the selected rejected invoices again"), permissions=["send"])
    def resend_selected(self, request: HttpRequest, queryset: QuerySet[KsefSubmission]) -> None:
        count = 0
        for submission in queryset.filter(state=KsefSubmission.State.REJECTED):
            try:
                send_again(submission)
                count += 1
            except Refusal as refusal:
                messages.error(request, f"{submission}: {show(refusal.message)}")
        messages.success(request, _("Queued for KSeF again: %(count)s.") % {"count": count})

    @page("send/", permission=MAY_SEND, methods=["POST"], confirm=LEAVES_THE_OFFICE)
    def send(self, request: HttpRequest) -> HttpResponse:
        if start_sending(user=request.user):
            messages.success(request, _("Sending has begun. KSeF usually answers within a few minutes."))
        else:
            messages.info(
                request, _("Nothing can be sent now: nothing is due, or sending is under way or pausing.")
            )
        return redirect(self.url("changelist"))

    @page("numbers/", permission="billing.add_importedksefnumber")
    def numbers(self, request: HttpRequest) -> HttpResponse:
        return redirect("admin:billing_importedksefnumber_import")

    @page("<int:pk>/resend/", permission=MAY_SEND, methods=["POST"])
    def resend(self, request: HttpRequest, pk: int) -> HttpResponse:
        submission = get_object_or_404(KsefSubmission, pk=pk)
        mends = "parties" in request.POST
        send_again(submission, with_current_parties=mends)
        done = _("Mend the parties and send again") if mends else _("Send again")
        self.log_change(request, submission, str(done))
        messages.success(request, _("Queued for KSeF again: %(count)s.") % {"count": 1})
        return back(request)

    @page("<int:pk>/leave-out/", permission=MAY_SEND, methods=["GET", "POST"])
    def leave_out(self, request: HttpRequest, pk: int) -> HttpResponse:
        submission, form = get_object_or_404(KsefSubmission, pk=pk), LeaveOutForm(request.POST or None)
        if form.is_valid():
            with refusals_on(form):
                leave_out(submission, reason=verbatim(form.cleaned_data["reason"]))
                self.log_change(
                    request, submission, f"{_('Leave out of KSeF')}: {form.cleaned_data['reason']}"
                )
                return redirect(admin_url(submission))
        advice = _(
            "It will never be sent, nor will its corrections. If the sale belongs in KSeF, "
            "correct this invoice to zero and issue a new one."
        )
        title = f"{_('Leave out of KSeF')}: {submission}"
        return self.render_form(request, form, title, submit=_("Leave out of KSeF"), help_text=advice)

    @page("<int:pk>/upo/", permission="billing.view_ksefsubmission")
    def receipt(self, request: HttpRequest, pk: int) -> HttpResponse:
        submission = get_object_or_404(KsefSubmission.objects.exclude(receipt=None), pk=pk)
        assert submission.receipt
        return download(bytes(submission.receipt.content), f"UPO_{submission.number}.xml", "application/xml")

    @page("xml/<int:document_id>/", permission="billing.view_document")
    def xml(self, request: HttpRequest, document_id: int) -> HttpResponse:
        [source] = load_sources([get_object_or_404(Document, pk=document_id, status=Document.Status.ISSUED)])
        return download(xml_of(source).encode(), filename_of(source.document), "application/xml")

    @page("export/", permission="billing.view_document", methods=["GET", "POST"])
    def export(self, request: HttpRequest) -> HttpResponse:
        form = ExportForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            with refusals_on(form):
                return download(
                    export_zip(issued_documents(**form.cleaned_data)), "ksef.zip", "application/zip"
                )
        advice = _(
            "A ZIP file with the FA(3) XML of each issued invoice and correction. "
            "What was left out is listed in it, with the reason. Nothing is sent."
        )
        return self.render_form(request, form, _("Export XML"), submit=_("Download"), help_text=advice)


@admin.register(ImportedKsefNumber)
class ImportedNumberAdmin(SheetAdmin, ReadOnlyAdmin):
    menu = (Section.BILLING, 61)
    sheet = KsefNumberSheet
    list_display = ("invoice", "number")
    list_display_links = None
    list_select_related = ("document",)
    ordering = ("-pk",)
    search_fields = ("number", "document__number")
    actions = ("remove_selected",)
    detail_template = SubmissionAdmin.detail_template

    def get_queryset(self, request: HttpRequest) -> QuerySet[KsefSubmission]:
        return super().get_queryset(request).filter(imported=True).defer("xml")

    def detail_context(self, request: HttpRequest, row: KsefSubmission) -> dict[str, Any]:
        return {"document": row.document, "standing": standing_of(row.document)}

    def has_import_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.add_importedksefnumber")

    def has_remove_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.delete_importedksefnumber")

    @admin.display(description=_("document"), ordering="document__number")
    def invoice(self, submission: KsefSubmission) -> str:
        return link_to(submission.document)

    @admin.action(description=_("Remove the selected numbers"), permissions=["remove"])
    def remove_selected(self, request: HttpRequest, queryset: QuerySet[ImportedKsefNumber]) -> None:
        submissions = list(queryset)
        for submission in submissions:
            remove_number(submission)
            self.log_change(
                request, submission.document, f"{_('Remove the imported number')}: {submission.number}"
            )
        messages.success(request, _("KSeF numbers removed: %(count)s.") % {"count": len(submissions)})

    @page("<int:pk>/remove/", permission="billing.delete_importedksefnumber", methods=["POST"])
    def remove(self, request: HttpRequest, pk: int) -> HttpResponse:
        rows = ImportedKsefNumber.objects.filter(pk=pk, imported=True)
        self.remove_selected(request, rows)
        return redirect(self.url("changelist"))


@admin.register(KsefOutage)
class OutageAdmin(HistoryAdmin):
    menu = (Section.BILLING, 62)
    list_display = ("began_at", "ended_at", "kind", "source")
    ordering = ("-began_at",)
    fieldsets = (
        (
            None,
            {
                "fields": ("kind", "began_at", "ended_at", "source"),
                "description": _(
                    "Enter only what the ministry announced. It extends the deadline for sending, and an "
                    "invoice issued during a failure is marked OFF in the JPK until it has its number."
                ),
            },
        ),
    )
    date_filter = "began_at"
    list_filter = ("kind",)
    empty_text = _("When the ministry announces that KSeF is down, enter it here to extend the deadlines.")
