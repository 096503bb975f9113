from datetime import date
from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.http import HttpRequest
from django.utils import timezone

from taryfikator.customers.admin.overview import registers_of
from taryfikator.customers.admin.states import CONTRACT_STATE
from taryfikator.customers.logins.contracts import chosen_contract, contracts_of
from taryfikator.customers.models import Contract, Customer
from taryfikator.customers.usage.overview import use_chart
from taryfikator.office.sections import Section, section

CONTRACTS_ON_A_PAGE = 15


def _present_terms(contract: Contract, today: date) -> Any:
    rows = list(contract.terms.all())
    return next((row for row in reversed(rows) if row.valid_from <= today), rows[0] if rows else None)


@section(position=10, permission="customers.view_contract")
def contracts_section(request: HttpRequest, customer: Customer) -> Section:
    page = Paginator(contracts_of(customer), CONTRACTS_ON_A_PAGE).get_page(request.GET.get("page"))
    chosen, today = chosen_contract(request, customer, or_first=True), timezone.localdate()
    contracts: Any = admin.site.get_model_admin(Contract)
    changes, others = [], []
    if chosen and (chosen.end or today) >= today:
        guided = {contracts.url(name, chosen.pk) for name in contracts.row_buttons}
        buttons = contracts.buttons(request, contracts.row_buttons, chosen.pk)
        changes = [button for button in buttons if button["url"] in guided]
        others = [button for button in buttons if button["url"] not in guided]
    context = {
        "page": page,
        "rows": [(contract, _present_terms(contract, today), CONTRACT_STATE(contract)) for contract in page],
        "chosen": chosen,
        "buttons": others,
        "changes": changes,
    }
    return Section("office/customer/contracts.html", context)


@section(position=20, permission="customers.view_reading")
def use_section(request: HttpRequest, customer: Customer) -> Section | None:
    if (contract := chosen_contract(request, customer, or_first=True)) is None:
        return None
    today = timezone.localdate()
    context = {
        "contract": contract,
        "registers": registers_of(contract, today),
        "chart": use_chart(contract, today),
    }
    return Section("office/customer/use.html", context)
