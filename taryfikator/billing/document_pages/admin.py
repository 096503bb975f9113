from typing import Any

from django.contrib import admin, messages
from django.db.models import FilteredRelation, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.by_hand.models import WrittenInvoice
from taryfikator.billing.corrections.averaging import discard_with_averages
from taryfikator.billing.document_pages.contracts import billing_of
from taryfikator.billing.document_pages.states import LEFT_TO_PAY, PAYMENT_STATE, ByPayment
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.documents.usual import unusual_drafts
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.billing.ksef.queue.status import standing_of
from taryfikator.billing.ksef.xml.sources import without_rows
from taryfikator.billing.ledger.payment_states import payment_of, with_payments
from taryfikator.billing.printing.layout import present
from taryfikator.billing.printing.pdfs import filename_of, pdf_of
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url, money_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.customers.admin.contracts import ContractAdmin

ContractAdmin.further_context.append(billing_of)


@admin.register(Document)
class DocumentAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 20)
    list_display = (
        *("title", "customer", "period", "issued_on", "due_on"),
        *(money_column("gross", _("gross")), LEFT_TO_PAY),
        *(PAYMENT_STATE, "pdf_link"),
    )
    list_filter = (ByPayment, "kind")
    date_filter = "issued_on"
    list_totals = ("net", "vat", "gross", (_("left to pay"), Sum("open_entry__remaining")))
    list_select_related = ("customer",)
    ordering = ("-pk",)
    search_fields = ("number", "customer__search_text")
    actions = ("discard_selected",)
    detail_template = "billing/document.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Document]:
        # The total of what is left then joins only the few entries that are open.
        is_open = Q(ledger_entry__remaining__gt=0) | Q(ledger_entry__remaining__lt=0)
        open_entry = FilteredRelation("ledger_entry", condition=is_open)
        return with_payments(super().get_queryset(request).annotate(open_entry=open_entry))

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup in ("run", "customer") or super().lookup_allowed(lookup, value, request)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> Any:
        exact = queryset.filter(status=Document.Status.ISSUED, number=search_term.strip().upper())
        if search_term and exact.exists():
            return exact, False
        return super().get_search_results(request, queryset, search_term)

    def has_issue_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.issue_document")

    def detail_context(self, request: HttpRequest, row: Document) -> dict[str, Any]:
        related = [*row.corrections.all(), *Document.objects.filter(lines__sets_off=row).distinct()]
        [filed] = without_rows([row])
        sold = row.settlements.filter(kind=Settlement.Kind.PREPAID_ENERGY).exists()
        averages = AssessedUse.objects.filter(
            contract__in=row.settlements.values("contract"),
            start__lte=row.end,
            end__gte=row.start,
            withdrawn_on=None,
        )
        unusual = unusual_drafts(Document.objects.filter(pk=row.pk)).first()
        return (
            present(row)
            | {"sells_prepaid": sold, "averages": averages, "unusual": unusual}
            | {
                "document": filed.document,
                "related": related,
                "payment": payment_of(row, timezone.localdate()),
                "is_written": WrittenInvoice.objects.filter(pk=row.pk).exists(),
                "standing": standing_of(row),
            }
        )

    @admin.display(description=_("document"), ordering="number")
    def title(self, document: Document) -> str:
        return str(document)

    @admin.display(description=_("period"), ordering="end")
    def period(self, document: Document) -> str:
        return f"{date_format(document.start)} – {date_format(document.end)}"

    @admin.display(description="PDF")
    def pdf_link(self, document: Document) -> str:
        return format_html('<a href="{}">PDF</a>', self.url("pdf", document.pk))

    @admin.action(description=_("Discard the selected drafts"), permissions=["issue"])
    def discard_selected(self, request: HttpRequest, queryset: QuerySet[Document]) -> None:
        messages.success(
            request,
            _("Drafts discarded: %(count)s.")
            % {
                "count": discard_with_averages(
                    queryset.values_list("pk", flat=True), today=timezone.localdate()
                )
            },
        )

    @page("<int:pk>/pdf/", permission="billing.view_document")
    def pdf(self, request: HttpRequest, pk: int) -> HttpResponse:
        document = get_object_or_404(Document, pk=pk)
        return download(pdf_of(document), filename_of(document), "application/pdf")

    @page("<int:pk>/pdf/<int:stored_id>/", permission="billing.view_document")
    def stored_pdf(self, request: HttpRequest, pk: int, stored_id: int) -> HttpResponse:
        stored = get_object_or_404(StoredPdf, pk=stored_id, document=pk)
        return download(stored.read(), filename_of(stored.document), "application/pdf")

    @page("<int:pk>/issue/", permission="billing.issue_document", methods=["POST"])
    def issue(self, request: HttpRequest, pk: int) -> HttpResponse:
        document = get_object_or_404(Document, pk=pk)
        issued = issue_checked([pk], today=timezone.localdate(), user=request.user)
        if issued:
            messages.success(request, _("Issued: %(document)s.") % {"document": issued[0]})
        elif not document.is_issued:
            messages.warning(
                request, _("Not issued: its data changed, or an earlier period is still a draft. Review it.")
            )
        return redirect(admin_url(issued[0] if issued else document.run or document))

    @page("<int:pk>/discard/", permission="billing.issue_document", methods=["POST"])
    def discard(self, request: HttpRequest, pk: int) -> HttpResponse:
        document = get_object_or_404(Document, pk=pk)
        messages.success(
            request,
            _("Drafts discarded: %(count)s.")
            % {"count": discard_with_averages([pk], today=timezone.localdate())},
        )
        return redirect(admin_url(document.run) if document.run else self.url("changelist"))
