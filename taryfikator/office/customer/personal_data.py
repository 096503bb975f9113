from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.translation import show
from taryfikator.customers.models import Customer
from taryfikator.office.pages.personal_data import MAY_ANONYMISE, MAY_EXPORT
from taryfikator.office.panels import Button, Entry, Panel
from taryfikator.office.sections import section
from taryfikator.personal_data.retention import reasons_to_keep


@section(position=8, permission=MAY_EXPORT)
def personal_data_panel(request: HttpRequest, customer: Customer) -> Panel:
    title = _("Personal data")
    if customer.anonymised_on:
        return Panel(title, [Entry(_("anonymised on").capitalize(), date_format(customer.anonymised_on))])
    buttons = [Button(_("Download a copy (ZIP)"), reverse("admin:export_personal_data", args=[customer.pk]))]
    if reason := next(reasons_to_keep(customer, timezone.localdate()), None):
        return Panel(title, buttons=buttons, text=f"{_('It cannot be anonymised yet.')} {show(reason)}")
    if request.user.has_perm(MAY_ANONYMISE):
        buttons.append(Button(_("Anonymise"), reverse("admin:anonymise_customer", args=[customer.pk])))
    return Panel(title, buttons=buttons, text=_("Nothing here requires it to be kept any longer."))
