"""A main meter's energy less that of the sub-meters behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import apportion, round_whole, trimmed
from taryfikator.common.periods import DAY, WARSAW, Period
from taryfikator.customers.models import DeliveryPoint, Reading
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.usage.faults import PeriodCounter
from taryfikator.customers.usage.meter_data import MeterData, RegisterData, State
from taryfikator.customers.usage.registers import registers_in, stretches
from taryfikator.tariffs.rating.profile import Profile, WattHours
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import MainMeter, Usage
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

# A sub-meter that was read this near a period's edge, and on both sides of it, is split by days.
NEAR = timedelta(days=5)
TAKEN_OFF = msg("The main meter counted %(kwh)s kWh. Sub-meters are taken off: %(children)s.")
ByZone = dict[str, Fraction]


class Child(NamedTuple):
    """What a sub-meter counted on its days of the period: a profile, or else registers."""

    point: DeliveryPoint
    days: Period
    profile: Profile | None
    kwh: ByZone

    @property
    def total(self) -> Fraction:
        return sum(self.kwh.values(), Fraction(0))


def less_sub_meters(usage: Usage, data: MeterData, spans: Sequence[Span]) -> tuple[Usage, list[Message]]:
    period = spans[0].whole_period
    children = [
        _child(link.point, own, days, spans[0])
        for link, own in data.sub_meters
        if (days := link.period.overlap(period))
    ]
    if not children:
        return usage, []
    metered = _zones_of(usage.profile, spans, period) if usage.profile else _fractions(usage.kwh or {})
    if usage.profile and all(child.profile for child in children):
        net: dict[str, Any] = {"profile": _by_intervals(usage.profile, children, period)}
    else:
        left = _by_zones(metered, children, spans)
        net = (
            {"profile": _shrunk(usage.profile, left, spans)}
            if usage.profile
            else _from_registers(usage, metered, left)
        )
    as_metered = MainMeter(kwh=usage.kwh, interim=usage.interim, profile=usage.profile)
    given = {name: getattr(usage, name) for name in usage.model_fields_set}
    net |= _declared_parts(
        usage, 1 - Fraction(sum(one.total for one in children), sum(metered.values()) or 1)
    )
    parts = (
        msg("%(point)s, %(kwh)s kWh", point=child.point.code, kwh=trimmed(child.total, 3))
        for child in children
    )
    note = TAKEN_OFF._replace(
        values={"kwh": trimmed(sum(metered.values()), 3), "children": join(parts, "; ")}
    )
    return Usage(**given | net | {"main_meter": as_metered}), [note]


def _fractions(kwh: Mapping[str, Decimal]) -> ByZone:
    return {zone: Fraction(value) for zone, value in kwh.items()}


def _child(point: DeliveryPoint, data: MeterData, days: Period, span: Span) -> Child:
    registers = [_with_edges(register, days) for register in data.registers]
    counter = PeriodCounter(replace(data, registers=registers), span)
    counter.period = days
    kwh: ByZone = {}
    try:
        profile = counter.profile()
        if profile is not None and (profile.kwh.min() >= 0 or not registers):
            return Child(point, days, profile, {ALL_DAY: Fraction(int(profile.intervals(days).sum()), 1000)})
        # A new meter may have other zones.
        for part in days.cut(one.meter.removed_on + DAY for one in registers if one.meter.removed_on):
            codes = dict.fromkeys(one.code for one in registers if one.code not in OTHER_REGISTERS)
            for code in [code for code in codes if registers_in(data, code, part)] or [ALL_DAY]:
                counted = sum(Fraction(one.amount) for one in counter.count(code, part))
                kwh[code] = kwh.get(code, Fraction(0)) + counted
    except Refusal as refusal:
        text = msg("Sub-meter %(point)s: %(problem)s", point=str(point), problem=refusal.message)
        raise Refusal(refusal.code, text, "sub_meter") from None
    return Child(point, days, None, kwh)


def _with_edges(register: RegisterData, days: Period) -> RegisterData:
    added: dict[date, State] = {}
    for stretch, kwh in stretches(register) if register.code != MAX_DEMAND else ():
        opened = stretch.start - DAY
        for day in (days.start - DAY, days.end):
            if (
                kwh is not None
                and opened < day < stretch.end
                and min(day - opened, stretch.end - day) <= NEAR
            ):
                moved = (
                    Fraction(kwh) / Fraction(register.meter.multiplier) * (day - opened).days / stretch.days
                )
                value = register.meter.rolled_over(register.states[opened].value + trimmed(moved))
                added[day] = State(value, Reading.Method.ESTIMATED, day)
    return register._replace(states=dict(sorted((register.states | added).items()))) if added else register


def _zones_of(profile: Profile, spans: Sequence[Span], days: Period) -> ByZone:
    """By the main meter's clock."""
    wh = dict.fromkeys(spans[0].zone_clock.calendar.zones, 0)
    for span in spans:
        if part := span.period.overlap(days):
            hourly, zone_of = profile.hourly(part), span.zone_clock.zone_of_each_hour(part)
            for place, zone in enumerate(span.zone_clock.calendar.zones):
                wh[zone] = wh.get(zone, 0) + int(hourly[zone_of == place].sum())
    return {zone: Fraction(value, 1000) for zone, value in wh.items()}


def _by_intervals(profile: Profile, children: Sequence[Child], period: Period) -> Profile:
    left, per_hour = profile.intervals(period).copy(), profile.per_hour
    # An hourly sub-meter comes last, and takes from each quarter in proportion to what is left of it.
    for child in sorted(children, key=lambda one: one.profile.minutes if one.profile else 0):
        assert child.profile
        first = (child.days.hours.start - period.hours.start) * per_hour
        own = left[first : first + len(child.days.hours) * per_hour]
        if child.profile.minutes == profile.minutes:
            own -= child.profile.intervals(child.days)
        else:
            own -= _like(child.profile.hourly(child.days), own.reshape(-1, per_hour))
        if len(short := np.flatnonzero(left < 0)):
            moment = datetime.fromtimestamp(
                period.hours.start * 3600 + int(short[0]) * profile.minutes * 60, WARSAW
            )
            raise _more_than_the_main(child, join([moment.date(), f"{moment:%H:%M}"]))
    return profile.model_copy(update={"kwh": left})


def _like(totals: WattHours, rows: WattHours) -> WattHours:
    """Each total in whole parts, in the proportions of its row."""
    running = np.cumsum(rows, axis=1)
    running[running[:, -1] == 0] = 1
    reached = running.astype(object) * totals[:, None] // running[:, -1:]
    return np.diff(reached.astype(np.int64), prepend=0).astype(np.int64).ravel()


def _by_zones(metered: ByZone, children: Sequence[Child], spans: Sequence[Span]) -> ByZone:
    left, whole = dict(metered), sum(metered.values())
    for child in children:
        kwh = _zones_of(child.profile, spans, child.days) if child.profile else child.kwh
        if set(kwh) != set(metered):
            kwh = {zone: child.total * (own / whole if whole else 1) for zone, own in metered.items()}
        for zone, amount in kwh.items():
            left[zone] -= amount
            if left[zone] < 0:
                raise _more_than_the_main(child, spans[0].version.zone_name(zone))
    return left


def _more_than_the_main(child: Child, where: Message) -> Refusal:
    text = msg(
        "With sub-meter %(point)s, the sub-meters show more than the main meter (%(where)s). Check their readings.",
        point=str(child.point),
        where=where,
    )
    return Refusal("bad_reading", text, "sub_meter")


def _in_whole_parts(left: ByZone) -> dict[str, Decimal]:
    """Rating rounds each zone. Shares of whole kWh must not gain or lose one by that."""
    total = sum(left.values(), Fraction(0))
    if total.denominator == 1:
        return {zone: Decimal(kwh) for zone, kwh in apportion(int(total), left).items()}
    return {zone: trimmed(kwh) for zone, kwh in left.items()}


def _from_registers(usage: Usage, metered: ByZone, left: ByZone) -> dict[str, Any]:
    kwh = _in_whole_parts(left)

    def so_far(counted: Mapping[str, Decimal]) -> dict[str, Decimal]:
        return {
            zone: trimmed(Fraction(value) * Fraction(kwh[zone]) / (metered[zone] or 1))
            for zone, value in counted.items()
        }

    # A prosumer's energy before netting holds the sub-meters' too, which nobody netted.
    raw = {
        zone: trimmed(max(Fraction(value) - metered.get(zone, 0) + Fraction(kwh.get(zone, 0)), Fraction(0)))
        for zone, value in (usage.raw_kwh or {}).items()
    }
    return ({"raw_kwh": raw} if raw else {}) | {
        "kwh": kwh,
        "interim": tuple(one.model_copy(update={"kwh": so_far(one.kwh)}) for one in usage.interim),
    }


def _shrunk(profile: Profile, left: ByZone, spans: Sequence[Span]) -> Profile:
    """Within each zone it keeps its shape, which the capacity fee and market prices need."""
    series = profile.intervals(spans[0].whole_period).copy()
    names = [np.array(span.zone_clock.calendar.zones)[span.zone_of_each_hour] for span in spans]
    zone_of = np.repeat(np.concatenate(names), profile.per_hour)
    for zone, kwh in left.items():
        if (own := zone_of == zone).any():
            series[own] = _like(np.array([round_whole(kwh * 1000)]), series[own][None, :])
    return profile.model_copy(update={"kwh": series})


def _declared_parts(usage: Usage, share: Fraction) -> dict[str, Any]:
    """Parts of the main meter's energy that the sub-meters do not count apart fall in proportion."""
    parts: dict[str, Any] = {}
    if usage.capacity_kwh:
        parts["capacity_kwh"] = Decimal(int(Fraction(usage.capacity_kwh) * share * 1000)).scaleb(-3)
    if usage.quality_kwh:
        parts["quality_kwh"] = {
            zone: trimmed(Fraction(kwh) * share) for zone, kwh in usage.quality_kwh.items()
        }
    return parts
