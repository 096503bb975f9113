"""Making a customer a prosumer, changing their scheme, or ending it."""

from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField, day_field
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.amending.dated_terms import check_terms_from, locked, write_terms
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.supply import terms_on, zones_of
from taryfikator.customers.usage.prosumers import prosumers_registers
from taryfikator.tariffs.catalogue import StoredCatalogue

TERMS = ("settlement", "installed_kw", "deposit_same_month", "excise_on_netted")


class SchemeForm(forms.Form):
    def __init__(self, contract: Contract, today: date, data: Any = None) -> None:
        terms = contract.all_terms[-1]
        has_profile = contract.point.profile_months.filter(channel="export_kwh").exists()
        initial = {
            "day": max(today.replace(day=1), contract.first_billed_day),
            "add_registers": not has_profile,
        }
        super().__init__(data, initial=initial | {name: getattr(terms, name) for name in TERMS})
        self.fields["day"] = day_field(_("From"))
        self.fields |= forms.fields_for_model(ContractTerms, TERMS)
        self.fields["installed_kw"] = NumberField(
            label=_("Installed power, kW"),
            required=False,
            min_value=0,
            max_value=10**6,
            decimal_places=3,
            help_text=_("Net-metering needs it."),
        )
        self.fields["settlement"].help_text = _("None ends it. Net-billing needs PSE's market prices.")
        self.fields["add_registers"] = forms.BooleanField(
            label=_("Give the meter the registers that the scheme needs"),
            required=False,
            help_text=_("Read them on the eve of that day too. A point with a profile needs none."),
        )


@transaction.atomic
def change_scheme(
    *,
    contract: Contract,
    day: date,
    settlement: str,
    installed_kw: Decimal | None = None,
    deposit_same_month: bool = True,
    excise_on_netted: bool = False,
    add_registers: bool = False,
) -> None:
    """No `settlement` ends the scheme. What the deposit or the store holds goes on being used."""
    contract = locked(contract)
    if not contract.first_billed_day <= day <= (contract.end or day):
        raise Refusal("invalid_input", msg("The day must lie within the contract's billed days."))
    write_terms(
        contract,
        day,
        None,
        settlement=settlement,
        installed_kw=installed_kw,
        deposit_same_month=deposit_same_month,
        excise_on_netted=excise_on_netted and bool(settlement),
    )
    check_terms_from(contract, day)
    terms = terms_on(contract, day)
    codes = prosumers_registers(terms, zones_of(terms, StoredCatalogue())) if add_registers else []
    for meter in contract.point.meters.filter(removed_on=None):
        for code in codes:
            meter.registers.get_or_create(code=code)
