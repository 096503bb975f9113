"""Choosing among a customer's contracts in the portal."""

from typing import Any

from django import forms
from django.db.models import F, QuerySet
from django.http import Http404, HttpRequest
from django.utils.translation import gettext_lazy as _

from taryfikator.customers.models import Contract, Customer


def contracts_of(customer: Customer) -> QuerySet[Contract]:
    """Those that run come first."""
    contracts = customer.contracts.select_related("point").prefetch_related("terms", "tariff_changes")
    return contracts.order_by(F("end").desc(nulls_first=True), "number")


def chosen_contract(request: HttpRequest, customer: Customer, *, or_first: bool = False) -> Contract | None:
    """One that is not this customer's is not found, or with `or_first` gives way to the first."""
    contracts, asked = contracts_of(customer), request.GET.get("contract", "")
    is_id = asked.isascii() and asked.isdigit() and len(asked) < 20
    if chosen := contracts.filter(pk=asked).first() if is_id else None:
        return chosen
    if asked and not or_first:
        raise Http404
    return contracts.first()


class ContractField(forms.ModelChoiceField):
    def __init__(self, customer: Customer) -> None:
        super().__init__(contracts_of(customer), label=_("Delivery point"), empty_label=None)

    def label_from_instance(self, contract: Any) -> str:
        return f"{contract.point.name or contract.point.address or contract.point.code} ({contract.number})"


def contract_picker(customer: Customer, chosen: Contract | None) -> forms.Form | None:
    """None if there is nothing to choose."""
    if chosen is None or customer.contracts.count() == 1:
        return None
    form = forms.Form(initial={"contract": chosen.pk})
    form.fields["contract"] = ContractField(customer)
    return form
