from django.db.models import F
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import admin_url
from taryfikator.customers.models import Customer
from taryfikator.office.panels import Button, Entry, Panel
from taryfikator.office.sections import section

CASES_SHOWN = 6


@section(position=3, permission="complaints.view_case")
def cases_panel(request: HttpRequest, customer: Customer) -> Panel:
    today, cases = timezone.localdate(), customer.cases.order_by(F("closed_on").desc(nulls_first=True), "-pk")
    entries = [
        Entry(str(case), case.get_state_display(), admin_url(case), urgent=(case.due_on or today) < today)
        for case in cases[:CASES_SHOWN]
    ]
    buttons = []
    if request.user.has_perm("complaints.add_case") and (
        contract := customer.contracts.order_by("pk").last()
    ):
        buttons.append(
            Button(
                _("New complaint"),
                f"{reverse('admin:complaints_case_open', args=['complaint'])}?contract={contract.pk}",
            )
        )
    if len(entries) == CASES_SHOWN:
        buttons.append(
            Button(_("All"), f"{reverse('admin:complaints_case_changelist')}?show=all&customer={customer.pk}")
        )
    return Panel(_("Cases"), entries, buttons, "" if entries else _("There are no cases."))
