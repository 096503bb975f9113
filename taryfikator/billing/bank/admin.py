from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.bank.booking import assign_transfer, dismiss_transfer, requeue_transfer
from taryfikator.billing.bank.matching import Match, Matcher, suggestions_for
from taryfikator.billing.bank.new_transfers import screen
from taryfikator.billing.bank.reading import MOST_MEGABYTES, read_statements
from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.ledger.form_pages import submitted
from taryfikator.billing.ledger.forms import CustomerForm, amount_field
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url, money_column
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.common.translation import show

State = BankTransfer.State
ROWS_ON_A_PAGE = 50


def queue_url() -> str:
    return f"{reverse('admin:billing_banktransfer_changelist')}?state__exact={State.WAITING}"


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))


class AssignForm(CustomerForm):
    amount = amount_field()


@admin.register(StatementFile)
class StatementFileAdmin(ReadOnlyAdmin):
    menu = (Section.PAYMENTS, 10)
    list_display = ("name", "uploaded_at", "uploaded_by", "imported_on")
    list_select_related = ("uploaded_by",)
    ordering = ("-pk",)
    detail_template = "billing/bank/file.html"
    list_buttons = {"upload": _("Import a statement")}

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("content")

    def detail_context(self, request: HttpRequest, row: StatementFile) -> dict[str, Any]:
        if row.imported_on:
            transfers = row.transfers.order_by("pk").prefetch_related("payments__customer")
            rows: Any = Paginator(transfers, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
            sums = row.transfers.values_list("state").annotate(number=Count("pk"), total=Sum("amount"))
            return {
                "statements": row.summary,
                "page": rows,
                "rows": [(one, Match()) for one in rows],
                "totals": [(State(state).label, number, total) for state, number, total in sums],
                "queue_url": queue_url(),
            }
        screened = screen(read_statements(bytes(row.content)))
        new = [transfer for one in screened for transfer in one.new]
        rows = Paginator(new, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
        matcher = Matcher(list(rows))
        return {
            "statements": [one.summary() for one in screened],
            "page": rows,
            "rows": [(one, matcher.match(one) if one.state == State.NEW else Match()) for one in rows],
        }

    @page("upload/", permission="billing.add_statementfile", methods=["GET", "POST"])
    def upload(self, request: HttpRequest) -> HttpResponse:
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        if form.is_valid():
            file = form.cleaned_data["file"]
            try:
                content = file.read(MOST_MEGABYTES * 2**20 + 1)
                return redirect(
                    admin_url(upload_statements(name=file.name, content=content, user=request.user))
                )
            except Refusal as refusal:
                form.add_error("file", show(refusal.message))
        help_text = _(
            "MT940 or camt.053, up to %(most)s MB. Nothing is booked until you confirm the preview."
        )
        return self.render_form(
            request,
            form,
            _("Import a statement"),
            submit=_("Show a preview"),
            help_text=help_text % {"most": MOST_MEGABYTES},
        )

    @page("<int:pk>/confirm/", permission="billing.add_statementfile", methods=["POST"])
    def confirm(self, request: HttpRequest, pk: int) -> HttpResponse:
        file = get_object_or_404(StatementFile, pk=pk)
        return redirect(
            admin_url(import_statements(file=file, today=timezone.localdate(), user=request.user))
        )


@admin.register(BankTransfer)
class BankTransferAdmin(ReadOnlyAdmin):
    list_display = ("day", "party", "title", money_column("amount", _("amount")), "state", "method")
    list_display_links = ("day", "party")
    list_filter = ("state", "day")
    ordering = ("-pk",)
    search_fields = ("search_text",)
    detail_template = "billing/bank/transfer.html"

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        if self.has_view_permission(request):
            yield MenuLink(Section.PAYMENTS, 20, str(_("Payments to explain")), queue_url())

    def detail_context(self, request: HttpRequest, row: BankTransfer, form: Any = None) -> dict[str, Any]:
        context: dict[str, Any] = {"payments": row.payments.select_related("customer", "reversal")}
        if row.state == State.WAITING and row.amount > 0:
            form = form or AssignForm(initial={"amount": row.unassigned()})
            context |= {"form": form, "media": self.media + form.media, "suggestions": suggestions_for(row)}
            context["left"] = row.unassigned()
        return context

    @page("<int:pk>/assign/", permission="billing.change_banktransfer", methods=["POST"])
    def assign(self, request: HttpRequest, pk: int) -> HttpResponse:
        transfer, form = get_object_or_404(BankTransfer, pk=pk), AssignForm(request.POST)
        if submitted(request, form, partial(assign_transfer, transfer=transfer, user=request.user)):
            return redirect(admin_url(transfer) if transfer.unassigned() else queue_url())
        context = self.detail_context(request, transfer, form) | {"errors": form.non_field_errors()}
        return self.render(request, self.detail_template, transfer, original=transfer, **context)

    @page("<int:pk>/dismiss/", permission="billing.change_banktransfer", methods=["POST"])
    def dismiss(self, request: HttpRequest, pk: int) -> HttpResponse:
        dismiss_transfer(transfer=get_object_or_404(BankTransfer, pk=pk))
        return redirect(queue_url())

    @page("<int:pk>/requeue/", permission="billing.change_banktransfer", methods=["POST"])
    def requeue(self, request: HttpRequest, pk: int) -> HttpResponse:
        requeue_transfer(transfer=get_object_or_404(BankTransfer, pk=pk))
        return redirect(self.url("change", pk))
