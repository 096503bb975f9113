from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.billing.connections.models import ServiceOrder
from taryfikator.billing.ledger.accounts import accounts_of
from taryfikator.billing.ledger.admin import account_url
from taryfikator.billing.ledger.payment_states import with_payments
from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show_money
from taryfikator.customers.models import Customer
from taryfikator.office.panels import Button, Entry, Panel
from taryfikator.office.sections import Section, section

DOCUMENTS_SHOWN = 12
ORDERS_SHOWN = 5


@section(position=1, permission="billing.view_ledgerentry")
def balance_panel(request: HttpRequest, customer: Customer) -> Panel:
    entries, today, accounts = [], timezone.localdate(), accounts_of(customer)
    for account in accounts:
        name = _("Overpaid") if account.balance < 0 else _("To pay")
        entries.append(
            Entry(
                f"{name}: {account.issuer}" if len(accounts) > 1 else name, show_money(abs(account.balance))
            )
        )
        if overdue := sum((item.amount for item in account.items if item.days_overdue(today)), ZERO):
            entries.append(Entry(_("Amount overdue"), show_money(overdue), urgent=True))
    return Panel(_("Balance"), entries, [Button(_("Customer's account"), account_url(customer.pk))])


@section(position=5, permission="billing.view_connectioncontract")
def connections_panel(request: HttpRequest, customer: Customer) -> Panel | None:
    entries = [
        Entry(
            f"{one}, {one.street}",
            one.get_state_display(),
            reverse("admin:billing_connectioncontract_overview", args=[one.pk]),
        )
        for one in customer.connections.order_by("-pk")[:ORDERS_SHOWN]
    ]
    return Panel(_("connection contracts").capitalize(), entries) if entries else None


@section(position=6, permission="billing.view_serviceorder")
def orders_panel(request: HttpRequest, customer: Customer) -> Panel | None:
    orders = (
        ServiceOrder.objects.filter(contract__customer=customer).select_related("contract").order_by("-pk")
    )
    entries = [
        Entry(
            str(one),
            date_format(one.done_on) if one.done_on else _("to be done"),
            reverse("admin:billing_serviceorder_overview", args=[one.pk]),
        )
        for one in orders[:ORDERS_SHOWN]
    ]
    return Panel(_("service orders").capitalize(), entries) if entries else None


@section(position=30, permission="billing.view_document")
def documents_section(request: HttpRequest, customer: Customer) -> Section | None:
    documents = list(with_payments(customer.documents.order_by("-pk"))[:DOCUMENTS_SHOWN])
    return Section("office/customer/documents.html", {"documents": documents}) if documents else None
