from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.customers.amending.agreed_prices import present_prices
from taryfikator.customers.models import Customer
from taryfikator.office.panels import Entry, Panel
from taryfikator.office.sections import section

MOST_LISTED = 8


@section(position=6, permission="customers.view_agreedprices")
def prices_panel(request: HttpRequest, customer: Customer) -> Panel | None:
    found = present_prices(customer, timezone.localdate())
    entries = [
        Entry(
            str(contract),
            note=capfirst(summary),
            url=reverse("admin:customers_agreedprices_of_contract", args=[contract.pk]),
        )
        for contract, summary in found[:MOST_LISTED]
    ]
    if len(found) > MOST_LISTED:
        url = reverse("admin:customers_agreedprices_changelist", query={"q": customer.number})
        entries.append(Entry(_("All contracts with agreed prices"), len(found), url))
    return Panel(_("Agreed prices"), entries) if entries else None
