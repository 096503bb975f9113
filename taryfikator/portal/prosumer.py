from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.prosumers.showing import account_context, hours_file
from taryfikator.billing.prosumers.statement import prosumers
from taryfikator.common.api.throttling import limited
from taryfikator.customers.logins.contracts import chosen_contract, contract_picker, contracts_of
from taryfikator.customers.logins.routing import ACCOUNT, portal_page, show_page
from taryfikator.customers.models import Customer


@portal_page(ACCOUNT + "prosumer/")
@limited
def prosumer(request: HttpRequest, customer: Customer) -> HttpResponse:
    own = prosumers(contracts_of(customer))
    contract = chosen_contract(request, customer) if request.GET.get("contract") else own.first()
    if contract is None:
        return show_page(
            request, "notice", _("Prosumer"), customer, text=_("None of your points is a prosumer's.")
        )
    return hours_file(request, contract) or show_page(
        request,
        "prosumer",
        _("Prosumer"),
        customer,
        tab="prosumer",
        picker=contract_picker(customer, contract) if own.count() > 1 else None,
        **account_context(request, contract, timezone.localdate()),
    )
