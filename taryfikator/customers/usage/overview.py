"""A contract's past use, for the back office and the portal: month by month, and priced in other groups."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext as _

from taryfikator.common.charts import Bar, bar_chart
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import DAY, Period, add_months, month_of, year_ending
from taryfikator.customers.models import Contract
from taryfikator.customers.registers import OTHER_REGISTERS
from taryfikator.customers.supply import supply_of
from taryfikator.customers.usage.gathering import gather_usage, history_needed_since
from taryfikator.customers.usage.history import History, joined_group_on
from taryfikator.customers.usage.meter_data import MeterData, load_meter_data
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.bill import rate_bill
from taryfikator.tariffs.rating.comparing import Offer, compare_groups
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import NET_METERING

MONTHS_ON_CHART = 24
SHORTEST_PERIOD = timedelta(days=25)


class Comparison(NamedTuple):
    """`offers` come cheapest first. `days` counts those of the period that had data, and were priced."""

    period: Period
    days: int
    offers: list[Offer]


def monthly_use(
    contract: Contract, today: date, months: int = MONTHS_ON_CHART
) -> list[tuple[date, Decimal | None]]:
    """kWh for each ended month, or None where readings do not cover it."""
    last = min(month_of(today).start - DAY, contract.end or date.max)
    first = max(add_months(month_of(last).start, 1 - months), contract.start)
    history = History(load_meter_data([contract], add_months(first, -13))[contract.pk], last)
    return [(part.start.replace(day=1), history.kwh(part)) for part in Period(first, last).by_month()]


def use_chart(contract: Contract, today: date, months: int = MONTHS_ON_CHART) -> str:
    return chart_of(monthly_use(contract, today, months))


def chart_of(use: list[tuple[date, Decimal | None]]) -> str:
    """SVG, with the last twelve months in the stronger colour. Empty if no month is known."""
    bars = [Bar(f"{month:%m.%y}", kwh, place >= len(use) - 12) for place, (month, kwh) in enumerate(use)]
    return bar_chart(bars, title=_("Use by month, kWh")) if any(bar.value is not None for bar in bars) else ""


def compare_contract(contract: Contract, today: date) -> Comparison | None:
    """The last measured year in the present group, priced in each group open to the contract.

    None if no period can be priced yet.
    """
    until = min(today, contract.end or today)
    with suppress(Refusal):
        data = load_meter_data([contract], history_needed_since(contract, add_months(until, -24)))[
            contract.pk
        ]
        catalogue, history, uses = StoredCatalogue(), History(data, until), []
        for period in _measured_periods(data, until):
            with suppress(Refusal):
                supply = supply_of(contract, period, catalogue)
                usage = gather_usage(data, history, supply.spans(period, Usage())[0]).usage
                if any(terms.settlement == NET_METERING for _day, terms in supply.terms):
                    return None  # The store makes each period's cost depend on the others.
                if supply.has_scheme:
                    usage = usage.model_copy(update={"provisional": True})
                # A period that cannot be billed, as for a gap, is left out so that it does not spoil the year.
                rate_bill(supply, period, usage)
                uses.append((period, usage))
        if uses:
            whole = Period(uses[0][0].start, uses[-1][0].end)
            offers = compare_groups(supply_of(contract, whole, catalogue), uses)
            return Comparison(whole, sum(period.days for period, _usage in uses), offers)
    return None


def _measured_periods(data: MeterData, until: date) -> list[Period]:
    """From reading to reading, or by the profile's months; about a month long or more."""
    ends = {day for one in data.registers if one.code not in OTHER_REGISTERS for day in one.states}
    for row in data.profile_months:
        ends |= {row.month - DAY, month_of(row.month).end}
    ends = {day for day in ends if day <= until}
    if not ends:
        return []
    first = max(year_ending(max(ends)).start, joined_group_on(data.contract, max(*ends, data.contract.start)))
    periods, closed = [], max(ends)
    for day in sorted((day for day in ends if day >= first - DAY), reverse=True):
        if closed - day >= SHORTEST_PERIOD:
            periods.append(Period(day + DAY, closed))
            closed = day
    return periods[::-1]
