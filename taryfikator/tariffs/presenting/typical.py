"""What a change of version does to the bills of customers whose use is assumed."""

from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.numbers import round_money, round_whole
from taryfikator.common.periods import DAY, WARSAW, Period, add_months
from taryfikator.tariffs.presenting.differences import percent_of
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.calendars import hours_in
from taryfikator.tariffs.rating.comparing import usual_shape
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.rules.metering import MiddayNightHours
from taryfikator.tariffs.rating.tariff import Group, Tariff, Version
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage


class Customer(NamedTuple):
    annual_kwh: int
    power_kw: int


HOUSEHOLDS = (Customer(1800, 5), Customer(3600, 5))
SMALL = Customer(12_000, 12)
LARGE = {
    "low": Customer(150_000, 60),
    "medium": Customer(1_200_000, 400),
    "high": Customer(18_000_000, 5000),
}


class Effect(NamedTuple):
    """Net amounts for an average month."""

    group: str
    customer: Customer
    old: Decimal | None = None
    new: Decimal | None = None
    change: Decimal | None = None
    percent: Decimal | None = None
    problem: Message | None = None


def first_year(version: Version, today: date) -> Period:
    """Or its whole life, if that is shorter. A draft with no dates starts today."""
    start = version.valid_from or (add_months(version.valid_to + DAY, -12) if version.valid_to else today)
    return Period(start, min(add_months(start, 12) - DAY, version.valid_to or date.max))


def effects(old: Version, new: Version, figures: RateTable, today: date) -> list[Effect]:
    """For each metered group that both versions have, households first."""
    shared = {group.code for group in old.groups}
    # For an illustration, the printed levies may stand in for a year that is not yet announced.
    figures = RateTable(figure for figure in figures.rates if figure.charge != "yearly_levies")
    found = []
    for group in sorted(new.groups, key=lambda group: group.purpose != "household"):
        for customer in customers_of(group) if group.code in shared and not group.unmetered else ():
            try:
                was, becomes = (_monthly(one, group.code, customer, figures, today) for one in (old, new))
            except Refusal as refusal:
                found.append(Effect(group.code, customer, problem=refusal.message))
            else:
                change = becomes - was
                found.append(Effect(group.code, customer, was, becomes, change, percent_of(change, was)))
    return found


def customers_of(group: Group) -> tuple[Customer, ...]:
    if group.purpose == "household":
        return HOUSEHOLDS
    voltage = group.voltage or "low"
    is_large = group.power_above_kw is not None or (voltage != "low" and group.power_up_to_kw is None)
    usual = LARGE[voltage] if is_large else SMALL
    power = max(usual.power_kw, int(group.power_above_kw or 0) + 1)
    power = max(min(power, int(group.power_up_to_kw or power)), 1)
    return (Customer(usual.annual_kwh * power // usual.power_kw, power),)


def _monthly(version: Version, code: str, customer: Customer, figures: RateTable, today: date) -> Decimal:
    group, period = version.group(code), first_year(version, today)
    household = group.purpose == "household"
    kwh = round_whole(customer.annual_kwh * period.months / 12)
    shape = np.cumsum(usual_shape(period, household=household))
    hourly = np.diff(shape * kwh * 1000 // shape[-1], prepend=0)
    terms = Terms(
        power_kw=Decimal(customer.power_kw),
        phases=1 if household else 3,
        cycle="1m" if "1m" in group.cycles or not group.cycles else group.cycles[0],
        reactive=False,
        night_hours=night_hours_of(version, code),
    )
    usage = Usage(
        profile=Profile(start=datetime.combine(period.start, time(), WARSAW), minutes=60, kwh=hourly),
        annual_kwh=Decimal(customer.annual_kwh),
        baseline_kwh=Decimal(kwh),
        utilisation=Decimal(customer.annual_kwh * 1000 // (customer.power_kw * 8760)).scaleb(-3),
        max_kw=terms.power_kw,
    )
    tariff = Tariff([version])
    sales, distribution = (None if version.scope == other else tariff for other in ("distribution", "sale"))
    bill = rate_bill(Supply(sales, distribution, figures, code, [(date.min, terms)]), period, usage)
    return round_money(Fraction(bill.net) / period.months)


def night_hours_of(version: Version, group: str) -> str | None:
    """Where the contract places them: from 22:00, less those that the tariff wants around midday."""
    if not (count := version.calendar_of(group).contract_night_hours):
        return None
    rules = [rule for rule in version.rules_of(group) if isinstance(rule, MiddayNightHours)]
    midday = [(hours_in(rule.between)[0], rule.hours) for rule in rules if 0 < rule.hours < count][:1]
    runs = [*midday, (22, count - sum(length for _start, length in midday))]
    return ", ".join(f"{start}-{(start + length) % 24}" for start, length in runs)
