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

from taryfikator.billing.bank import kept_accounts_admin, refunds_admin  # noqa: F401
from taryfikator.billing.bank.booking import assign_transfer, dismiss_transfer, match_again, requeue_transfer
from taryfikator.billing.bank.history import history_columns
from taryfikator.billing.bank.locks import is_being_undone
from taryfikator.billing.bank.matching import Match, Matcher, suggestions_for
from taryfikator.billing.bank.new_transfers import own_accounts, screen
from taryfikator.billing.bank.reading import MOST_MEGABYTES, is_statement, read_statements
from taryfikator.billing.bank.tasks import choose_columns, import_statements, upload_statements
from taryfikator.billing.bank.undoing import discard_upload, unbook_transfer, withdraw_import
from taryfikator.billing.ledger.form_pages import FormPagesAdmin, submitted
from taryfikator.billing.ledger.forms import CustomerForm, ReasonForm, amount_field
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.common.admin.base import admin_url, money_column
from taryfikator.common.admin.columns import Tone, badge_column, state_column
from taryfikator.common.admin.filters import Withdrawn
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import page
from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import format_account
from taryfikator.common.tables.headings import find_headings
from taryfikator.common.tables.places_form import PLACES_TEMPLATE, PlacesForm
from taryfikator.common.translation import show, show_money

State = BankTransfer.State
ROWS_ON_A_PAGE = 50


def queue_url() -> str:
    return f"{reverse('admin:billing_banktransfer_changelist')}?state__exact={State.WAITING}"


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))


class HistoryForm(PlacesForm):
    account = forms.ChoiceField(label=_("Our account"))

    def __init__(self, data: Any, file: StatementFile) -> None:
        layout, headings = file.layout or {}, find_headings(bytes(file.content))
        super().__init__(data, headings=headings, columns=history_columns(), places=layout.get("places"))
        account: Any = self.fields["account"]
        account.choices = [(one, format_account(one)) for one in own_accounts()]
        account.initial = layout.get("account")


class AssignForm(CustomerForm):
    amount = amount_field()


def _file_state(file: StatementFile) -> tuple[object, Tone]:
    if file.withdrawn_on:
        return _("withdrawn"), "quiet"
    if is_being_undone(file):
        return _("being undone"), "busy"
    return (_("booked"), "good") if file.imported_on else (_("only previewed"), "waiting")


@admin.register(StatementFile)
class StatementFileAdmin(FormPagesAdmin):
    menu = (Section.PAYMENTS, 10)
    list_display = (
        "name",
        "uploaded_at",
        "uploaded_by",
        "imported_on",
        state_column(_("state"), _file_state),
    )
    list_select_related = ("uploaded_by", "job")
    ordering = ("-pk",)
    detail_template = "billing/bank/file.html"
    list_buttons = {"upload": _("Import a statement")}
    list_filter = (Withdrawn,)
    date_filter = "uploaded_at"
    primary_buttons = ("upload",)
    empty_text = _("Import a statement from your bank, and its payments are matched to customers.")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("content")

    def detail_context(self, request: HttpRequest, row: StatementFile) -> dict[str, Any]:
        if row.imported_on:
            transfers = row.transfers.order_by("pk").prefetch_related(
                "payments__customer", "payments__reversal"
            )
            rows: Any = Paginator(transfers, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
            sums = row.transfers.values_list("state").annotate(number=Count("pk"), total=Sum("amount"))
            return {
                "statements": row.summary,
                "page": rows,
                "rows": [(one, Match()) for one in rows],
                "totals": [(State(state).label, number, total) for state, number, total in sums],
                "queue_url": queue_url(),
                "is_being_undone": is_being_undone(row),
            }
        is_table = not is_statement(bytes(row.content))
        try:
            screened = screen(read_statements(bytes(row.content), row.layout))
        except Refusal as refusal:
            return {
                "is_table": is_table,
                "unread": True,
                "fault": (row.layout or not is_table) and refusal.message,
            }
        new = [transfer for one in screened for transfer in one.new]
        rows = Paginator(new, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
        matcher = Matcher(list(rows))
        return {
            "is_table": is_table,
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
                kept = upload_statements(name=file.name, content=content, user=request.user)
                is_known = kept.layout or is_statement(content)
                return redirect(admin_url(kept) if is_known else self.url("columns", kept.pk))
            except Refusal as refusal:
                form.add_error("file", show(refusal.message))
        help_text = _(
            "MT940, camt, an Elixir report, a ZIP of these, or a history in CSV or XLSX, up to %(most)s MB. "
            "Nothing is booked until you confirm the preview."
        )
        return self.render_form(
            request,
            form,
            _("Import a statement"),
            submit=_("Show a preview"),
            help_text=help_text % {"most": MOST_MEGABYTES},
        )

    @page("<int:pk>/columns/", permission="billing.add_statementfile", methods=["GET", "POST"])
    def columns(self, request: HttpRequest, pk: int) -> HttpResponse:
        file = get_object_or_404(StatementFile, pk=pk, imported_on=None)
        form = HistoryForm(request.POST or None, file)
        if form.is_valid():
            with refusals_on(form):
                choose_columns(file=file, places=form.places, account=form.cleaned_data["account"])
                return redirect(admin_url(file))
        return self.render(
            request,
            PLACES_TEMPLATE,
            _("Which column is which"),
            form=form,
            submit=_("Show a preview"),
            help_text=_("Your choice is remembered for each file with these headings."),
        )

    @page("<int:pk>/discard/", permission="billing.add_statementfile", methods=["POST"])
    def discard(self, request: HttpRequest, pk: int) -> HttpResponse:
        discard_upload(file=get_object_or_404(StatementFile, pk=pk))
        return redirect(self.url("changelist"))

    @page("<int:pk>/withdraw/", permission="billing.add_statementfile", methods=["GET", "POST"])
    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        file, submit = get_object_or_404(StatementFile, pk=pk), _("Undo the import")
        title = f"{submit}: {file.name}"
        help_text = _(
            "Its payments are reversed, and the refunds that it marked wait again. A transfer that a later file "
            "repeats stays booked. You can then import this file anew."
        )
        write, form = partial(withdraw_import, file=file, user=request.user), ReasonForm(request.POST or None)
        return self.form_page(
            request, form, write, admin_url(file), title, help_text=help_text, submit=submit
        )

    @page("<int:pk>/again/", permission="billing.add_statementfile", methods=["POST"])
    def again(self, request: HttpRequest, pk: int) -> HttpResponse:
        file = get_object_or_404(StatementFile, pk=pk)
        return redirect(
            admin_url(upload_statements(name=file.name, content=bytes(file.content), user=request.user))
        )

    @page("<int:pk>/confirm/", permission="billing.add_statementfile", methods=["POST"])
    def confirm(self, request: HttpRequest, pk: int) -> HttpResponse:
        file = get_object_or_404(StatementFile, pk=pk)
        return redirect(
            admin_url(import_statements(file=file, today=timezone.localdate(), user=request.user))
        )


@admin.register(BankTransfer)
class BankTransferAdmin(FormPagesAdmin):
    list_display = (
        "day",
        "party",
        "title",
        money_column("amount", _("amount")),
        badge_column("state", _("state"), {"new": "busy", "waiting": "waiting", "matched": "good"}),
        "method",
    )
    list_display_links = ("day", "party")
    list_filter = ("state",)
    ordering = ("-pk",)
    search_fields = ("search_text",)
    detail_template = "billing/bank/transfer.html"
    date_filter = "day"
    list_totals = ("amount",)
    empty_text = _("Transfers come from imported bank statements.")

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        if self.has_view_permission(request):
            yield MenuLink(Section.PAYMENTS, 20, str(_("Payments to explain")), queue_url())

    def detail_context(self, request: HttpRequest, row: BankTransfer, form: Any = None) -> dict[str, Any]:
        context: dict[str, Any] = {"payments": row.payments.select_related("customer", "reversal")}
        context["is_booked"] = row.refund_id or row.unassigned() != row.amount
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

    @page("<int:pk>/match/", permission="billing.change_banktransfer", methods=["POST"])
    def match(self, request: HttpRequest, pk: int) -> HttpResponse:
        transfer = get_object_or_404(BankTransfer, pk=pk)
        match_again(transfer=transfer, today=timezone.localdate(), user=request.user)
        return redirect(admin_url(transfer))

    @page("<int:pk>/unbook/", permission="billing.change_banktransfer", methods=["GET", "POST"])
    def unbook(self, request: HttpRequest, pk: int) -> HttpResponse:
        transfer, title = get_object_or_404(BankTransfer, pk=pk), _("Undo the booking")
        write, form = (
            partial(unbook_transfer, transfer=transfer, user=request.user),
            ReasonForm(request.POST or None),
        )
        about = f"{transfer} · {show_money(transfer.amount)}"
        return self.form_page(request, form, write, admin_url(transfer), title, help_text=about, submit=title)
