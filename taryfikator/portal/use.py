from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.api.throttling import limited
from taryfikator.customers.logins.contracts import chosen_contract, contract_picker
from taryfikator.customers.logins.routing import ACCOUNT, portal_page, show_page
from taryfikator.customers.models import Customer
from taryfikator.customers.usage.overview import chart_of, compare_contract, monthly_use

# More bars would be too small to read. The table has the rest.
MONTHS_ON_CHART, MONTHS_ON_A_PHONE = 12, 6


@portal_page(ACCOUNT + "use/")
@limited
def use(request: HttpRequest, customer: Customer) -> HttpResponse:
    contract, today = chosen_contract(request, customer), timezone.localdate()
    months = monthly_use(contract, today) if contract else []
    comparison = contract and compare_contract(contract, today)
    offers = [offer for offer in comparison.offers if not offer.problem] if comparison else []
    return show_page(
        request,
        "use",
        _("Use"),
        customer,
        tab="use",
        contract=contract,
        picker=contract_picker(customer, contract),
        chart=chart_of(months[-MONTHS_ON_CHART:]),
        short_chart=chart_of(months[-MONTHS_ON_A_PHONE:]),
        months=months[::-1],
        comparison=comparison,
        offers=offers,
    )
