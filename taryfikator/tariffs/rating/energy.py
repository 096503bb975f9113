"""From registers, a profile or agreed hours to whole kWh in each zone of each span."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import DAY
from taryfikator.tariffs.rating.rules.metering import Losses, ProsumerNetting, UnmeteredUse
from taryfikator.tariffs.rating.spans import NO_LOSSES, Energy, Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

FROM_READINGS = msg("Energy from meter readings.")
FROM_PROFILE = msg("Energy from the load profile.")
NETTED = msg("Energy netted hour by hour (the OZE act, art. 4 ust. 2b).")


def measure(spans: Sequence[Span], lead: Sequence[Span]) -> None:
    """Gives each span its energy. `lead` is the tariff that rules the meter, which may be the same."""
    if spans is not lead and (
        spans[0].usage.profile is None or spans[0].zone_clock.calendar.zones == (ALL_DAY,)
    ):
        for span, leader in zip(spans, lead, strict=True):
            span.energy = _regrouped(leader.energy, span)
        return
    metered = [_metered(span, leader) for span, leader in zip(spans, lead, strict=True)]
    running: dict[str, Fraction] = {}
    billed: dict[str, int] = {}
    for span, leader, energy in zip(spans, lead, metered, strict=True):
        exact, losses, source = energy.metered, NO_LOSSES, energy.source
        if (leader.terms.transformer_losses or leader.terms.line_losses) and (rule := leader.rule(Losses)):
            losses = rule.shares(leader, Fraction(sum(sum(one.metered.values()) for one in metered)))
            idle, source = _by_hours(losses.idle_kwh, span), join([source, *losses.steps])
            exact = {zone: kwh * losses.energy + idle.get(zone, 0) for zone, kwh in exact.items()}
        kwh = {}
        for zone, amount in exact.items():
            # Rounding the running sum makes the parts add up to the rounded whole.
            so_far = running[zone] = running[zone] + amount if zone in running else amount
            whole = round_whole(so_far)
            kwh[zone], billed[zone] = whole - billed.get(zone, 0), whole
        span.energy = Energy(energy.metered, source, energy.hourly, losses, kwh)


def _by_hours(kwh: Fraction, span: Span) -> dict[str, Fraction]:
    """The span's part, by zone, of energy that flows evenly through the whole period."""
    if not kwh:
        return {}
    hours = span.zone_clock.hours_by_zone(span.period)
    return {zone: kwh * count / len(span.whole_period.hours) for zone, count in hours.items()}


def _regrouped(energy: Energy, span: Span) -> Energy:
    zones = span.zone_clock.calendar.zones
    if set(zones) == set(energy.kwh):
        return energy
    if zones != (ALL_DAY,):
        raise Refusal(
            "incomplete_usage",
            msg("The sales group has other zones than the meter, so it can be billed only from a profile."),
        )
    return energy._replace(
        metered={ALL_DAY: sum(energy.metered.values(), Fraction(0))}, kwh={ALL_DAY: energy.total}
    )


def _metered(span: Span, leader: Span) -> Energy:
    if unmetered := leader.rule(UnmeteredUse):
        kwh, source = unmetered.energy(leader)
        return Energy({ALL_DAY: kwh}, source)
    if span.usage.profile is not None:
        return _from_profile(span, leader)
    if span.terms.prosumer and not span.terms.settlement:
        raise Refusal("incomplete_usage", msg("A prosumer is netted hour by hour, which needs a profile."))
    return _from_registers(span)


def _from_profile(span: Span, leader: Span) -> Energy:
    profile = span.usage.profile
    assert profile is not None
    hourly, source = profile.hourly(span.period), FROM_PROFILE
    netting = leader.rule(ProsumerNetting) if span.terms.prosumer else None
    if netting or span.terms.settlement:
        hourly, source = np.maximum(hourly - profile.hourly(span.period, "export_kwh"), 0), NETTED
    if netting:
        source = msg("Energy netted hour by hour (point %(clause)s).", clause=netting.clause)
    zones = span.zone_clock.calendar.zones
    # Whole Wh stay exact in a float far beyond any meter's range.
    sums = np.bincount(span.zone_of_each_hour, weights=hourly, minlength=len(zones))
    return Energy(
        {zone: Fraction(int(wh), 1000) for zone, wh in zip(zones, sums.tolist(), strict=True)}, source, hourly
    )


def _from_registers(span: Span) -> Energy:
    zones, whole = span.zone_clock.calendar.zones, span.whole_period
    if len(span.siblings) == 1 and not span.usage.interim:
        return Energy(_every_zone(span.usage.kwh or {}, zones, span), FROM_READINGS)
    used = {whole.start - DAY: dict.fromkeys(zones, Fraction(0))}
    for interim in span.usage.interim:
        if not whole.start <= interim.date < whole.end:
            raise Refusal(
                "invalid_input", msg("The reading of %(day)s is not inside the period.", day=interim.date)
            )
        used[interim.date] = _every_zone(interim.kwh, zones, span)
    used[whole.end] = _every_zone(span.usage.kwh or {}, zones, span)
    days = sorted(used)
    for before, after in pairwise(days):
        if any(used[after][zone] < used[before][zone] for zone in zones):
            raise Refusal("invalid_input", msg("The reading of %(day)s is above a later one.", day=before))

    def until(day: date, zone: str) -> Fraction:
        if day in used:
            return used[day][zone]
        before, after = next((a, b) for a, b in pairwise(days) if a < day < b)
        share = Fraction((day - before).days, (after - before).days)
        return used[before][zone] + (used[after][zone] - used[before][zone]) * share

    opening, closing = span.period.start - DAY, span.period.end
    source = FROM_READINGS
    if opening not in used or closing not in used:
        source = msg("Energy from meter readings, split by days where something changes in the period.")
    return Energy({zone: until(closing, zone) - until(opening, zone) for zone in zones}, source)


def _every_zone(kwh: dict, zones: tuple[str, ...], span: Span) -> dict[str, Fraction]:
    if missing := [zone for zone in zones if zone not in kwh]:
        names = join((join([span.version.zone_name(zone), f"({zone})"]) for zone in missing), ", ")
        raise Refusal("incomplete_usage", msg("No energy is given for: %(zones)s.", zones=names))
    if foreign := [zone for zone in kwh if zone not in zones]:
        raise Refusal(
            "invalid_input",
            msg("Group %(group)s has no zone %(zone)s.", group=span.group_code, zone=foreign[0]),
        )
    return {zone: Fraction(kwh[zone]) for zone in zones}
