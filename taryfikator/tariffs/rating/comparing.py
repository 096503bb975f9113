"""Which group would be cheapest: the same use, rated in each group that the customer may choose."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.numbers import ZERO, apportion, round_whole
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.calendars import Calendar, Window, ZoneClock
from taryfikator.tariffs.rating.eligibility import obstacles
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.rules.special_rates import BaselineRate
from taryfikator.tariffs.rating.tariff import Group, Version
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage

# How a day's use is assumed to fall in its hours, from midnight. Illustrations, not an operator's standard profiles.
HOUSEHOLD_DAY = (5, 4, 4, 4, 4, 5, 7, 9, 9, 8, 8, 8, 8, 8, 9, 10, 11, 13, 14, 14, 14, 12, 9, 7)
BUSINESS_DAY = (5, 5, 5, 5, 5, 6, 8, 11, 13, 14, 14, 14, 14, 14, 13, 12, 11, 10, 8, 7, 6, 6, 5, 5)
_EACH_HOUR = Calendar(
    code="hours",
    clause="-",
    windows=tuple(Window(zone=str(hour), hours=f"{hour}-{hour + 1}") for hour in range(24)),
)


class Offer(NamedTuple):
    """One group's bills, or the `problem` that kept it from being priced.

    `estimated` means that readings did not say how the use falls in this group's zones.
    `saving` is gross, against the current group.
    """

    group: str
    current: bool
    bills: tuple[Bill, ...] = ()
    estimated: bool = False
    problem: Message | None = None
    saving: Decimal | None = None

    @property
    def net(self) -> Decimal:
        return sum((bill.net for bill in self.bills), ZERO)

    @property
    def gross(self) -> Decimal:
        return sum((bill.gross for bill in self.bills), ZERO)


def compare_groups(supply: Supply, uses: Sequence[tuple[Period, Usage]]) -> list[Offer]:
    """Cheapest first; groups that cannot be priced come last. `uses` are as measured in `supply.group`."""
    if not uses:
        return []
    day = max(period.end for period, _ in uses)
    groups = eligible_groups(supply.tariffs[0].on(day), supply.group, supply.terms_on(day))
    offers = [offer for group in groups if (offer := _offer(supply, group.code, uses))]
    now = next((offer.gross for offer in offers if offer.current and not offer.problem), None)
    if now is not None:
        offers = [offer if offer.problem else offer._replace(saving=now - offer.gross) for offer in offers]
    return sorted(offers, key=lambda offer: (offer.problem is not None, offer.gross, not offer.current))


def eligible_groups(version: Version, current: str, terms: Terms) -> list[Group]:
    """The current group, and those open to its customer. What the terms leave out is taken from that group."""
    own = version.group(current)
    purpose = terms.purpose or own.purpose
    terms = terms.model_copy(update={"voltage": terms.voltage or own.voltage or "low", "purpose": purpose})
    purposes = {purpose} if own.purpose == "household" else {purpose, None}

    def is_open(group: Group) -> bool:
        same_size = (group.power_up_to_kw, group.power_above_kw) == (own.power_up_to_kw, own.power_above_kw)
        return (
            group.purpose in purposes
            and group.unmetered == own.unmetered
            and (same_size or terms.power_kw is not None)
            and not any(obstacles(version, group, terms))
        )

    return [group for group in version.groups if group is own or is_open(group)]


def usual_shape(period: Period, *, household: bool) -> NDArray[np.int64]:
    """A weight for each of the period's hours."""
    hours = ZoneClock(_EACH_HOUR, "local").zone_of_each_hour(period)
    return np.array(HOUSEHOLD_DAY if household else BUSINESS_DAY, dtype=np.int64)[hours]


def _offer(supply: Supply, group: str, uses: Sequence[tuple[Period, Usage]]) -> Offer | None:
    current = group == supply.group
    try:
        if current:
            return Offer(group, current, tuple(rate_bill(supply, period, usage) for period, usage in uses))
        terms = [(day, one.model_copy(update={"reactive_zones": ()})) for day, one in supply.terms]
        other = replace(supply, group=group, terms=terms)
        moved = [(period, *_moved(supply, other, period, usage)) for period, usage in uses]
        bills = tuple(rate_bill(other, period, usage) for period, usage, _ in moved)
        return Offer(group, current, bills, any(estimated for _, _, estimated in moved))
    except Refusal as refusal:
        if refusal.code == "not_eligible" and not current:
            return None
        return Offer(group, current, problem=refusal.message)


def _moved(supply: Supply, other: Supply, period: Period, usage: Usage) -> tuple[Usage, bool]:
    """The usage as the other group's meter would have shown it, and whether that is an estimate."""
    changes: dict[str, Any] = {
        name: sum(kwh.values(), Decimal(0))
        for name in ("resold_kwh", "direct_line_kwh")
        if isinstance(kwh := getattr(usage, name), dict)
    }
    if usage.profile is not None:
        total = Decimal(int(usage.profile.hourly(period).sum())).scaleb(-3)
    else:
        total = sum((usage.kwh or {}).values(), Decimal(0))
    estimated = False
    old, new = (one.span(one.tariffs[0], period, usage) for one in (supply, other))
    # A baseline is the use before joining the group, which for a newcomer is this very use.
    if any(other.span(tariff, period, usage).rule(BaselineRate) for tariff in other.tariffs):
        changes["baseline_kwh"] = total
    if usage.kwh is not None and old.zone_clock != new.zone_clock:
        kwh, estimated = _rezoned(usage.kwh, old.zone_clock, new.zone_clock, period, old.facts["household"])
        changes |= {"kwh": kwh, "interim": ()}
    return usage.model_copy(update=changes), estimated


def _rezoned(
    kwh: dict[str, Decimal], old: ZoneClock, new: ZoneClock, period: Period, household: bool
) -> tuple[dict[str, Decimal], bool]:
    zones = new.calendar.zones
    if len(zones) == 1:
        return {zones[0]: Decimal(sum(map(round_whole, kwh.values())))}, False
    shape = usual_shape(period, household=household)
    was, becomes = old.zone_of_each_hour(period), new.zone_of_each_hour(period)
    moved, estimated = dict.fromkeys(zones, Decimal(0)), False
    for position, zone in enumerate(old.calendar.zones):
        # A zone with no hours in the period can still show energy, if the meter's clock is off.
        hours = was == position if (was == position).any() else np.ones(len(was), dtype=bool)
        weights = {name: int(shape[hours & (becomes == place)].sum()) for place, name in enumerate(zones)}
        used = round_whole(kwh.get(zone, 0))
        estimated |= bool(used) and sum(map(bool, weights.values())) > 1
        for name, part in apportion(used, weights).items():
            moved[name] += part
    return moved, estimated
