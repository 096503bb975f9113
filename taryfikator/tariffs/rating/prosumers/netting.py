"""How much a prosumer fed in, and how much was taken before netting, from a profile or from registers."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import DAY, Period
from taryfikator.tariffs.rating.profile import WattHours
from taryfikator.tariffs.rating.spans import Span

FED_IN = msg("the energy fed in (fed_in_kwh)")
BEFORE_NETTING = msg("the energy taken before netting (raw_kwh)")


def days_of(spans: Sequence[Span]) -> Period:
    return Period(spans[0].period.start, spans[-1].period.end)


def hourly_fed_in(span: Span) -> WattHours:
    """The hours with a negative balance."""
    if (profile := span.usage.profile) is None:
        raise Refusal("incomplete_usage", msg("Hourly net-billing can be billed only from a profile."))
    return np.maximum(profile.hourly(span.period, "export_kwh") - profile.hourly(span.period), 0)


def fed_in_kwh(spans: Sequence[Span], zone: str = "") -> int:
    """On these days, which lie in one month. No zone means all of them."""
    if spans[0].usage.profile is not None:
        return _whole_kwh({span: hourly_fed_in(span) for span in spans}, zone)
    days = days_of(spans)
    before, after = (_fed_in_until(spans[0], day, zone) for day in (days.start - DAY, days.end))
    return round_whole(after) - round_whole(before)


def netted_away_kwh(spans: Sequence[Span], zone: str) -> int:
    """What was taken in the whole period, but cancelled within its own hour."""
    usage, billed = spans[0].usage, sum(span.energy.kwh.get(zone, 0) for span in spans)
    if usage.profile is not None:
        return max(_whole_kwh({span: usage.profile.hourly(span.period) for span in spans}, zone) - billed, 0)
    if usage.provisional:
        return 0
    raw = _in_zone(usage.raw_kwh, zone, spans[0], BEFORE_NETTING)
    if raw < sum(span.energy.metered.get(zone, 0) for span in spans):
        raise Refusal("invalid_input", msg("Less energy was taken before netting than after it."))
    return max(round_whole(raw) - billed, 0)


def _whole_kwh(hourly: Mapping[Span, WattHours], zone: str) -> int:
    total = 0
    for span, values in hourly.items():
        zones = span.zone_clock.calendar.zones
        if not zone or zone in zones:
            total += int((values[span.zone_of_each_hour == zones.index(zone)] if zone else values).sum())
    return round_whole(Fraction(total, 1000))


def _fed_in_until(span: Span, day: date, zone: str) -> Fraction:
    """Between two readings, it is split by the days on which the point was a prosumer."""
    usage, whole = span.usage, span.whole_period
    read = {whole.start - DAY: Fraction(0)}
    for interim in usage.interim:
        if interim.fed_in_kwh is not None:
            read[interim.date] = _in_zone(interim.fed_in_kwh, zone, span, FED_IN)
    read[whole.end] = _in_zone(usage.fed_in_kwh, zone, span, FED_IN)
    stretches = list(pairwise(sorted(read)))
    for before, after in stretches:
        if read[after] < read[before]:
            raise Refusal("invalid_input", msg("The reading of %(day)s is above a later one.", day=before))
    if day in read:
        return read[day]
    before, after = next((before, after) for before, after in stretches if before < day < after)

    def days_until(last: date) -> int:
        parts = (
            one.period.overlap(Period(before + DAY, last)) for one in span.siblings if one.terms.settlement
        )
        return sum(part.days for part in parts if part)

    return read[before] + (read[after] - read[before]) * Fraction(days_until(day), days_until(after) or 1)


def _in_zone(given: Decimal | Mapping[str, Decimal] | None, zone: str, span: Span, name: Message) -> Fraction:
    zones = span.zone_clock.calendar.zones
    if given is None:
        raise Refusal("incomplete_usage", msg("A prosumer needs a profile, or %(what)s.", what=name))
    if not isinstance(given, Mapping):
        if not zone or len(zones) == 1 or not given:
            return Fraction(given)
        given = {}
    if foreign := [one for one in given if one not in zones]:
        text = msg("Group %(group)s has no zone %(zone)s.", group=span.group_code, zone=foreign[0])
        raise Refusal("invalid_input", text)
    if missing := [one for one in zones if one not in given]:
        names = join((join([span.version.zone_name(one), f"({one})"]) for one in missing), ", ")
        raise Refusal(
            "incomplete_usage", msg("Give %(what)s in each zone: %(zones)s.", what=name, zones=names)
        )
    return Fraction(given[zone] if zone else sum(given.values()))
