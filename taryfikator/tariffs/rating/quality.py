"""The quality rate's own zones: who has them, their hours, and the energy in each."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import apportion, trimmed
from taryfikator.tariffs.rating.calendars import Calendar, ZoneClock
from taryfikator.tariffs.rating.rates import Figure, Rate, missing_figure
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY

# Those who pay the capacity fee as a lump sum keep one rate, even under a tariff that has no such fee.
ONE_RATE_UP_TO_KW = 16
# Registers are rounded, and a declaration may be spread by days.
TOLERANCE = Fraction(1, 100)
IN_ZONES = msg("Quality rate in zones")


def quality_clock(span: Span) -> ZoneClock | None:
    """None for a point that pays one rate. Statutory hours come before the tariff's own."""
    version, day = span.version, span.period.start
    followed = span.figures.rows_of(QUALITY) if QUALITY in version.statutory_charges else ()
    figures = [figure for figure in followed if figure.zone and figure.in_force(day)]
    printed = version.quality_calendar(span.group_code)
    if not (figures or printed) or span.is_small(ONE_RATE_UP_TO_KW):
        return None
    in_force = [span.figures.find(QUALITY, day, span.facts, zone=figure.zone) for figure in figures]
    calendar = calendar_of([figure for figure in in_force if figure]) or printed
    if calendar is None:
        raise missing_figure(IN_ZONES, day)
    return ZoneClock(calendar, span.terms.clock or version.clock)


def calendar_of(figures: Sequence[Rate]) -> Calendar | None:
    """The calendar that these zones' figures make together. None if they give no hours."""
    by_zone = {
        figure.zone: figure.windows
        for figure in figures
        if isinstance(figure, Figure) and figure.zone not in ("", ALL_DAY)
    }
    return _calendar(tuple(by_zone.items())) if any(by_zone.values()) else None


@lru_cache(maxsize=32)
def _calendar(by_zone: tuple[tuple[str, tuple], ...]) -> Calendar:
    without_hours = [zone for zone, windows in by_zone if not windows]
    if len(without_hours) > 1:
        text = msg("Only one quality zone can have all other hours. Give the rest their hours.")
        raise Refusal("missing_rate", text, "missing_figure")
    windows = [dict(times, zone=zone) for zone, own in by_zone for times in own]
    otherwise = next(iter(without_hours), None)
    return parse(Calendar, {"code": QUALITY, "clause": "-", "windows": windows, "otherwise": otherwise})


def zone_kwh(span: Span, clock: ZoneClock) -> tuple[dict[str, int], Message]:
    """Each zone is rounded on its own, so together they may differ from the energy billed."""
    clocks = {one: own for one in span.siblings if (own := quality_clock(one))}
    if span.energy.hourly is not None:
        exact = {one: _from_profile(one, own) for one, own in clocks.items()}
        source = span.energy.source
    else:
        exact, source = _from_given(span, clocks), msg("Energy as given for the quality zones.")
    hours = clock.hours_by_zone(span.period)

    def whole(zone: str) -> int:
        return span.whole_part(lambda one: exact.get(one, {}).get(zone, 0))

    return {zone: whole(zone) for zone, count in hours.items() if count}, source


def _from_profile(span: Span, clock: ZoneClock) -> dict[str, Fraction]:
    zones, losses = clock.calendar.zones, span.energy.losses
    sums = np.bincount(clock.zone_of_each_hour(span.period), weights=span.energy.hourly, minlength=len(zones))
    idle = _idle_losses(span, clock)
    return {
        zone: Fraction(int(wh), 1000) * losses.energy + idle[zone]
        for zone, wh in zip(zones, sums.tolist(), strict=True)
    }


def _idle_losses(span: Span, clock: ZoneClock) -> dict[str, Fraction]:
    each_hour = span.energy.losses.idle_kwh / len(span.whole_period.hours)
    return {zone: each_hour * hours for zone, hours in clock.hours_by_zone(span.period).items()}


def _from_given(span: Span, clocks: Mapping[Span, ZoneClock]) -> dict[Span, dict[str, Fraction]]:
    """A zone's energy is spread over the spans by its hours in each."""
    hours = {one: clock.hours_by_zone(one.period) for one, clock in clocks.items()}
    in_all = hours_in_zones(span.siblings)
    metered = sum((sum(one.energy.metered.values(), Fraction(0)) for one in clocks), Fraction(0))
    given = {zone: Fraction(kwh) for zone, kwh in _given(span, in_all, metered).items()}
    total, scale = sum(given.values()), Fraction(1)
    if len(clocks) < len(span.siblings) and total:
        # The zones begin inside the period, whose energy is split by days. The zones share their days' part.
        scale = metered / total
    elif abs(total - metered) > len(in_all) + metered * TOLERANCE:
        text = msg(
            "The quality zones add up to %(given)s kWh, but the meter shows %(metered)s kWh.",
            given=trimmed(total, 3),
            metered=trimmed(metered, 3),
        )
        raise Refusal("invalid_input", text, "quality_kwh")
    return {
        one: {
            zone: given.get(zone, 0) * scale * count / in_all[zone] * one.energy.losses.energy + idle[zone]
            for zone, count in hours[one].items()
            if count
        }
        for one, clock in clocks.items()
        if (idle := _idle_losses(one, clock))
    }


def _given(span: Span, zones: Mapping[str, int], metered: Fraction) -> Mapping[str, Decimal]:
    given = span.usage.quality_kwh or {}
    if stray := [zone for zone, kwh in given.items() if kwh and zone not in zones]:
        text = msg(
            "The quality zone “%(zone)s” has no hours in this period.", zone=span.version.zone_name(stray[0])
        )
        raise Refusal("invalid_input", text, "quality_kwh")
    if metered and not given:
        names = join((join([span.version.zone_name(zone), f"({zone})"]) for zone in zones), ", ")
        text = msg(
            "The quality charge needs a profile, or the energy in its zones (quality_kwh): %(zones)s.",
            zones=names,
        )
        raise Refusal("incomplete_usage", text, "quality_kwh")
    return given


def hours_in_zones(spans: Sequence[Span]) -> dict[str, int]:
    """The quality zones that these spans have, each with its number of hours. Empty for one rate."""
    hours: dict[str, int] = {}
    for span in spans:
        clock = quality_clock(span)
        for zone, count in clock.hours_by_zone(span.period).items() if clock else ():
            if count:
                hours[zone] = hours.get(zone, 0) + count
    return hours


def spread_by_hours(spans: Sequence[Span], kwh: int) -> dict[str, Decimal] | None:
    """For energy that no meter counted: a forecast, a prepaid purchase or illegal consumption."""
    hours = hours_in_zones(spans)
    return {zone: Decimal(part) for zone, part in apportion(kwh, hours).items()} if hours else None
