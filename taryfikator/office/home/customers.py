from django.urls import reverse
from django.utils.translation import gettext as _

from taryfikator.office.panels import Button, Panel, panel
from taryfikator.tariffs.models import TariffVersion


@panel(position=22, permission="customers.add_contract")
def signing_up_panel() -> Panel | None:
    if not TariffVersion.objects.filter(status=TariffVersion.Status.PUBLISHED).exists():
        return None
    return Panel(
        _("Customers"),
        buttons=[Button(_("New customer or contract"), reverse("admin:customers_contract_sign_up"))],
        text=_("One form takes the customer, the point, the contract, the meter and its first reading."),
    )
