from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.customers.amending.cycles import long_cycles
from taryfikator.office.panels import Entry, Panel, panel
from taryfikator.tariffs.catalogue import StoredCatalogue


@panel(position=45, permission="customers.view_contract")
def cycles_panel() -> Panel | None:
    today = timezone.localdate()
    contracts = long_cycles(StoredCatalogue().figures, today)
    if not (count := contracts.count()):
        return None
    url = reverse("admin:customers_contract_long_cycles")
    entries = [Entry(_("Contracts with a cycle over two months"), count, url)]
    if late := contracts.filter(deadline__lt=today).count():
        entries.append(Entry(_("Past their deadline"), late, url, urgent=True))
    return Panel(_("Billing cycles to shorten"), entries)
