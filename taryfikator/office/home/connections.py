from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.office.panels import Entry, Panel, panel

State = ConnectionContract.State


@panel(position=45, permission="billing.view_connectioncontract")
def connections_panel() -> Panel | None:
    url, entries = reverse("admin:billing_connectioncontract_changelist"), []
    for text, state, more, urgent in (
        (_("Applications waiting for conditions"), State.APPLIED, Q(), False),
        (_("Connections past their building date"), State.SIGNED, Q(build_by__lt=timezone.localdate()), True),
        (_("Built and not yet connected"), State.BUILT, Q(), False),
    ):
        if count := ConnectionContract.objects.filter(more, state=state).count():
            entries.append(Entry(text, count, f"{url}?state__exact={state}", urgent))
    if count := ServiceOrder.objects.filter(done_on=None).count():
        url = reverse("admin:billing_serviceorder_changelist", query={"done_on__isempty": 1})
        entries.append(Entry(_("Visits to be done"), count, url))
    return Panel(_("Connections and services"), entries) if entries else None
