from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.items.models import ContractItem
from taryfikator.common.admin.base import admin_url
from taryfikator.common.periods import add_months
from taryfikator.common.translation import show_money
from taryfikator.customers.models import Customer
from taryfikator.office.panels import Entry, Panel
from taryfikator.office.sections import section

MOST_SHOWN = 6


@section(position=7, permission="billing.view_contractitem")
def items_panel(request: HttpRequest, customer: Customer) -> Panel | None:
    lately = add_months(timezone.localdate(), -2)
    items = ContractItem.objects.filter(contract__customer=customer).exclude(end__lt=lately)
    items = items.exclude(charged=ContractItem.Charged.ONCE, start__lt=lately).order_by("-start")
    entries = [
        Entry(f"{one.name}, {one.get_charged_display()}", show_money(one.price), admin_url(one))
        for one in items[:MOST_SHOWN]
    ]
    return Panel(capfirst(_("other charges and rebates")), entries) if entries else None


@section(position=8, permission="customers.view_recipient")
def recipients_panel(request: HttpRequest, customer: Customer) -> Panel | None:
    recipients = customer.recipients.order_by("name")[:MOST_SHOWN]
    entries = [Entry(one.name, one.city, admin_url(one)) for one in recipients]
    return Panel(capfirst(_("recipients")), entries) if entries else None
