from collections.abc import Iterator
from functools import partial
from typing import Any

from django.contrib import admin, messages
from django.core.paginator import Paginator
from django.db.models import Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.usual import question_for
from taryfikator.billing.ledger import forms
from taryfikator.billing.ledger.accounts import accounts_of, issuers_for
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.closing import close_month
from taryfikator.billing.ledger.entries import record_payment, reverse_entry, write_off
from taryfikator.billing.ledger.form_pages import FormPagesAdmin
from taryfikator.billing.ledger.instalments import agree_instalments, withdraw_plan
from taryfikator.billing.ledger.models import AccountPrefix, ClosedMonth, InstalmentPlan, LedgerEntry, Refund
from taryfikator.billing.ledger.refunds import (
    ask_refund,
    cancel_refund,
    is_covered,
    pay_refund,
    refundable,
    undo_payout,
)
from taryfikator.billing.ledger.reworking import differences_of, rework_accounts
from taryfikator.billing.ledger.sheets import OpeningBalanceSheet
from taryfikator.common.admin.base import HistoryAdmin, money_column
from taryfikator.common.admin.columns import badge_column
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.writing import written
from taryfikator.common.periods import DAY, add_months, last_late_day
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.common.translation import show_money
from taryfikator.customers.models import Customer

FORM = ["GET", "POST"]


def account_url(customer_id: int) -> str:
    return reverse("admin:billing_ledgerentry_account", args=[customer_id])


@admin.display(description=_("customer"))
def account_link(row: Any) -> str:
    return format_html('<a href="{}">{}</a>', account_url(row.customer_id), row.customer)


@admin.register(LedgerEntry)
class LedgerEntryAdmin(SheetAdmin, FormPagesAdmin):
    menu = (Section.PAYMENTS, 45)
    sheet = OpeningBalanceSheet
    list_display = (
        "booked_on",
        account_link,
        "kind",
        "reference",
        "note",
        money_column("amount", _("amount")),
        money_column("remaining", _("unsettled")),
    )
    list_filter = ("kind",)
    list_select_related = ("customer",)
    ordering = ("-pk",)
    search_fields = ("reference", "customer__search_text")
    detail_template = "billing/ledger/entry.html"
    date_filter = "booked_on"
    list_totals = ("amount", (_("unsettled"), Sum("remaining")))
    empty_text = _(
        "Issued documents and payments are posted here. Import the opening balances from your old system."
    )

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        yield from super().menu_links(request)
        if self.has_view_permission(request):
            yield MenuLink(Section.PAYMENTS, 25, str(_("Customer's account")), self.url("find"))

    def has_import_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("billing.add_ledgerentry")

    def has_export_permission(self, request: HttpRequest) -> bool:
        return False

    def detail_context(self, request: HttpRequest, row: LedgerEntry) -> dict[str, Any]:
        allocations = [(one, one.credit) for one in row.settled_by.select_related("credit").order_by("pk")]
        allocations += [(one, one.debit) for one in row.settles.select_related("debit").order_by("pk")]
        return {"allocations": allocations, "plans": row.plans.order_by("-pk")}

    @page("account/", permission="billing.view_ledgerentry", methods=FORM)
    def find(self, request: HttpRequest) -> HttpResponse:
        form, title = forms.CustomerForm(request.POST or None), _("Open a customer's account")
        if form.is_valid():
            return redirect(account_url(form.cleaned_data["customer"].pk))
        return self.render_form(request, form, title, submit=title)

    @page("account/<int:pk>/", permission="billing.view_ledgerentry")
    def account(self, request: HttpRequest, pk: int) -> HttpResponse:
        customer = get_object_or_404(Customer, pk=pk)
        entries = customer.ledger_entries.select_related("reversal", "refund").order_by("-booked_on", "-pk")
        return self.render(
            request,
            "billing/ledger/account.html",
            _("Account: %(customer)s") % {"customer": customer},
            customer=customer,
            today=timezone.localdate(),
            last_late_day=last_late_day(timezone.localdate()),
            accounts=accounts_of(customer),
            refunds=[(one, is_covered(one)) for one in customer.refunds.filter(state=Refund.State.ASKED)],
            letters=customer.arrears_letters.order_by("-pk")[:10],
            differences=differences_of(customer),
            stale_notes=customer.documents.filter(stale_interest__isnull=False).select_related(
                "stale_interest"
            ),
            plans=InstalmentPlan.objects.filter(
                entry__customer=customer, entry__remaining__gt=0, withdrawn_on=None
            ).select_related("entry"),
            entries=Paginator(entries, 50).get_page(request.GET.get("page")),
        )

    @page("account/<int:pk>/rework/", permission="billing.add_ledgerentry", methods=["POST"])
    def rework(self, request: HttpRequest, pk: int) -> HttpResponse:
        rework_accounts(customer=get_object_or_404(Customer, pk=pk), today=timezone.localdate())
        messages.success(request, _("Saved."))
        return redirect(account_url(pk))

    @page("plans/<int:pk>/withdraw/", permission="billing.add_instalmentplan", methods=["POST"])
    def withdraw_plan(self, request: HttpRequest, pk: int) -> HttpResponse:
        plan = get_object_or_404(InstalmentPlan, pk=pk)
        withdraw_plan(plan=plan, today=timezone.localdate(), user=request.user)
        messages.success(request, _("Saved."))
        return redirect(account_url(plan.entry.customer_id))

    @page("account/<int:pk>/payment/", permission="billing.add_ledgerentry", methods=FORM)
    def payment(self, request: HttpRequest, pk: int) -> HttpResponse:
        customer = get_object_or_404(Customer, pk=pk)
        form = forms.PaymentForm(customer, request.POST or None, initial={"paid_on": timezone.localdate()})

        def write(**values: Any) -> None:
            question_for(pk, values["amount"], balance_of(customer, values["issuer"]))
            record_payment(customer=customer, user=request.user, **values)

        return self.form_page(request, form, write, account_url(pk), _("Enter a payment"), help_text=customer)

    @page("account/<int:pk>/refund/", permission="billing.add_refund", methods=FORM)
    def refund(self, request: HttpRequest, pk: int) -> HttpResponse:
        customer = get_object_or_404(Customer, pk=pk)
        offers = ({"issuer": one, "amount": refundable(customer, one)} for one in issuers_for(customer))
        initial = next((offer for offer in offers if offer["amount"]), None)
        form = forms.RefundForm(customer, request.POST or None, initial=initial)
        write = partial(ask_refund, customer=customer)
        return self.form_page(
            request, form, write, account_url(pk), _("Refund an overpayment"), help_text=customer
        )

    def _entry_page(
        self, request: HttpRequest, entry: LedgerEntry, form: Any, write: Any, title: Any
    ) -> HttpResponse:
        about = f"{entry.customer} · {entry} · {show_money(entry.amount)}"
        write = partial(write, entry=entry, user=request.user)
        return self.form_page(request, form, write, account_url(entry.customer_id), title, help_text=about)

    @page("<int:pk>/reverse/", permission="billing.reverse_ledgerentry", methods=FORM)
    def reversal(self, request: HttpRequest, pk: int) -> HttpResponse:
        entry, form = get_object_or_404(LedgerEntry, pk=pk), forms.ReasonForm(request.POST or None)
        return self._entry_page(request, entry, form, reverse_entry, _("Reverse"))

    @page("<int:pk>/write-off/", permission="billing.reverse_ledgerentry", methods=FORM)
    def write_off(self, request: HttpRequest, pk: int) -> HttpResponse:
        entry = get_object_or_404(LedgerEntry, pk=pk)
        form = forms.WriteOffForm(request.POST or None, initial={"amount": entry.remaining})
        return self._entry_page(request, entry, form, write_off, _("Write off"))

    @page("<int:pk>/instalments/", permission="billing.add_instalmentplan", methods=FORM)
    def instalments(self, request: HttpRequest, pk: int) -> HttpResponse:
        entry = get_object_or_404(LedgerEntry, pk=pk)
        initial = {"count": 3, "first_due_on": add_months(timezone.localdate(), 1)}
        form = forms.InstalmentsForm(request.POST or None, initial=initial)
        return self._entry_page(request, entry, form, agree_instalments, _("Spread over instalments"))


@admin.register(Refund)
class RefundAdmin(FormPagesAdmin):
    menu = (Section.PAYMENTS, 40)
    list_display = (
        account_link,
        "asked_on",
        money_column("amount", _("amount")),
        "account",
        badge_column("state", _("state"), {"asked": "waiting", "paid": "good"}),
    )
    list_display_links = None
    list_filter = ("state",)
    list_select_related = ("customer",)
    ordering = ("-pk",)
    search_fields = ("customer__search_text",)

    list_buttons = {"to_bank": _("Send refunds to the bank")}
    date_filter = "asked_on"
    list_totals = ("amount",)
    primary_buttons = ("to_bank",)
    empty_text = _("A refund starts on the account of a customer who has overpaid.")

    @page("to-bank/", permission="billing.change_refund")
    def to_bank(self, request: HttpRequest) -> HttpResponse:
        return redirect("admin:billing_refundorder_waiting")

    @page("<int:pk>/pay/", permission="billing.change_refund", methods=["POST"])
    def pay(self, request: HttpRequest, pk: int) -> HttpResponse:
        refund = get_object_or_404(Refund, pk=pk)
        pay_refund(refund=refund, today=timezone.localdate(), user=request.user)
        messages.success(request, _("Saved."))
        return redirect(account_url(refund.customer_id))

    @page("<int:pk>/unpay/", permission="billing.change_refund", methods=FORM)
    def unpay(self, request: HttpRequest, pk: int) -> HttpResponse:
        refund, form = get_object_or_404(Refund, pk=pk), forms.ReasonForm(request.POST or None)
        write = partial(undo_payout, refund=refund, user=request.user)
        about = _("The refund of %(amount)s will wait to be paid out again.") % {
            "amount": show_money(refund.amount)
        }
        return self.form_page(
            request, form, write, account_url(refund.customer_id), _("Undo the payout"), help_text=about
        )

    @page("<int:pk>/cancel/", permission="billing.change_refund", methods=["POST"])
    def cancel(self, request: HttpRequest, pk: int) -> HttpResponse:
        refund = get_object_or_404(Refund, pk=pk)
        cancel_refund(refund=refund, today=timezone.localdate())
        messages.success(request, _("Saved."))
        return redirect(account_url(refund.customer_id))


@admin.register(ClosedMonth)
class ClosedMonthAdmin(FormPagesAdmin):
    menu = (Section.PAYMENTS, 35)
    list_display = ("last_day", "issuer", "closed_on", "closed_by")
    list_display_links = None
    list_select_related = ("issuer", "closed_by")
    ordering = ("-last_day",)
    list_buttons = {"close": _("Close a month")}
    date_filter = "last_day"
    primary_buttons = ("close",)
    empty_text = _(
        "A supervisor closes a month once it has gone to the accountant, so that nothing more is booked in it."
    )

    @page("close/", permission="billing.add_closedmonth", methods=FORM)
    def close(self, request: HttpRequest) -> HttpResponse:
        form = forms.ClosingForm(
            request.POST or None, initial={"month": timezone.localdate().replace(day=1) - DAY}
        )
        help_text = _(
            "No document or entry can then be dated in that month or before it. This cannot be undone. "
            "A payment or other fact that is found later is booked on the first open day."
        )
        if closed := written(form, close_month, user=request.user):
            text = _("The ledger of %(company)s is now closed up to and including %(day)s.")
            facts = {"company": closed.result.issuer, "day": date_format(closed.result.last_day)}
            messages.success(request, text % facts)
            return redirect(self.url("changelist"))
        title = _("Close a month")
        return self.render_form(request, form, title, help_text=help_text, submit=title)


@admin.register(AccountPrefix)
class AccountPrefixAdmin(HistoryAdmin):
    menu = (Section.SETTINGS, 42)
    list_display = ("digits", "issuer", "collecting_account")
    list_select_related = ("issuer",)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        """Customers may already be paying to these numbers."""
        return ("issuer", "digits") if obj else ()
