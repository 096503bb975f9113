"""Monthly declarations of energy that a reseller sold on."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period, add_months
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.models import Contract, Declaration
from taryfikator.customers.supply import terms_on
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import load_meter_data
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Tariff, TariffVersion
from taryfikator.tariffs.rating.rules.special_rates import Resale


class Reseller(NamedTuple):
    """`days` are the contract's in the month. `metered_kwh` is None until they are read."""

    contract: Contract
    days: Period
    metered_kwh: Decimal | None
    declarations: list[Declaration]

    @property
    def is_plain(self) -> bool:
        """False if the month is declared by zone or over other days, which only the full form can change."""
        return all((one.zone, one.period) == ("", self.days) for one in self.declarations)

    @property
    def declared_kwh(self) -> Decimal | None:
        return (
            sum((one.value or Decimal(0) for one in self.declarations), Decimal(0))
            if self.declarations
            else None
        )


def resellers(month: Period) -> list[Reseller]:
    """Contracts on the price set that a tariff keeps for resellers."""
    catalogue, price_sets, chosen = StoredCatalogue(), {}, Q(pk__in=[])
    for tariff in Tariff.objects.filter(versions__status=TariffVersion.Status.PUBLISHED).distinct():
        version = catalogue.followed(tariff).find(month.end)
        for rule in version.rules if version else ():
            if isinstance(rule, Resale):
                price_sets[tariff.pk] = rule.own_use_price_set
                follows = Q(sales_tariff=tariff) | Q(tariff_changes__sales_tariff=tariff)
                chosen |= follows & Q(terms__price_set=rule.own_use_price_set)
    running = Contract.objects.filter(chosen, start__lte=month.end).exclude(end__lt=month.start).distinct()
    contracts = list(
        running.select_related("customer", "point")
        .prefetch_related("terms", "tariff_changes")
        .order_by("number")
    )
    found = []
    for data in load_meter_data(contracts, add_months(month.start, -12)).values():
        contract = data.contract
        days = month.overlap(Period(contract.first_billed_day, contract.end or month.end))
        if days and terms_on(contract, days.end).price_set == price_sets.get(
            contract.tariffs_on(days.end).sales_tariff_id or 0
        ):
            own = [
                one for one in data.declarations if one.kind == one.Kind.RESOLD and one.period.overlap(days)
            ]
            found.append(Reseller(contract, days, History(data, days.end).kwh(days), own))
    return found


@transaction.atomic
def declare_resale(*, month: Period, kwh: Mapping[int, Decimal | None]) -> None:
    """`kwh` is by contract. None withdraws a declaration, and all the energy is then the reseller's own use."""
    for one in resellers(month):
        if one.contract.pk not in kwh or not one.is_plain:
            continue
        value = kwh[one.contract.pk]
        row = one.declarations[0] if one.declarations else None
        if value is None:
            if row:
                row.delete()
        elif one.metered_kwh is not None and value > one.metered_kwh:
            text = msg(
                "Contract %(number)s: %(declared)s kWh is more than the %(metered)s kWh that was metered.",
                number=one.contract.number,
                declared=value,
                metered=one.metered_kwh,
            )
            raise Refusal("invalid_input", text)
        else:
            fields = {
                "kind": Declaration.Kind.RESOLD,
                "start": one.days.start,
                "end": one.days.end,
                "value": value,
            }
            update_row(row or Declaration(contract=one.contract), fields)
