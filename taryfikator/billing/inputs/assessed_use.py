"""The daily-average method, for a meter's error of unknown size (Stoen 2.4.5 to 2.4.7, SRK 3.4.3)."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.documents.snapshots import stored_inputs
from taryfikator.billing.inputs.models import AssessedUse
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.common.numbers import round_whole, trimmed
from taryfikator.common.periods import DAY, Period
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.energy import measure
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage


def assess_use(
    *, contract: Contract, days: Period, adjustment_percent: Decimal, grounds: str = "", user: Any = None
) -> AssessedUse:
    """It holds over any earlier assessment of those days, until it is withdrawn."""
    billed = Settlement.objects.in_force().filter(contract=contract, kind=Settlement.Kind.PERIOD)
    billed = billed.exclude(inputs={}).order_by("start")
    wrong = billed.filter(start__lte=days.end, end__gte=days.start).first()
    if days.days < 1 or wrong is None:
        raise Refusal("invalid_input", msg("No issued invoice of this contract covers these days."))
    sound = billed.filter(group=wrong.group)
    for other in contract.assessed_uses.filter(withdrawn_on=None):
        sound = sound.exclude(start__lte=other.end, end__gte=other.start)
    model = sound.filter(end__lt=days.start).last() or sound.filter(start__gt=days.end).first()
    if model is None:
        raise Refusal(
            "invalid_input",
            msg("There is no sound period before or after these days. Correct it once the next is billed."),
        )
    kwh, factor = _metered(model), 1 + Fraction(adjustment_percent) / 100
    steps = [
        msg(
            "From %(start)s to %(end)s: the daily average of %(since)s – %(until)s (%(kwh)s kWh in %(days)s days).",
            start=days.start,
            end=days.end,
            since=model.start,
            until=model.end,
            kwh=trimmed(sum(kwh.values())),
            days=model.period.days,
        )
    ]
    if adjustment_percent:
        steps += [msg("Adjusted by %(percent)s%%:", percent=adjustment_percent), verbatim(grounds)]
    return contract.assessed_uses.create(
        start=days.start,
        end=days.end,
        daily_kwh={zone: str(value * factor / model.period.days) for zone, value in kwh.items()},
        working=join(steps),
        entered_by=user,
    )


def _metered(settlement: Settlement) -> dict[str, Fraction]:
    """Before losses and a profile's netting, which rating applies again."""
    supply, period, usage = stored_inputs(settlement)
    spans = supply.spans(period, usage)[0]
    for span in spans:
        span.terms = span.terms.model_copy(update={"prosumer": False, "settlement": None})
    measure(spans, lead=spans)
    return {
        zone: sum((span.energy.metered[zone] for span in spans), Fraction(0))
        for zone in spans[0].energy.metered
    }


def with_assessed_use(
    usage: Usage, span: Span, assessments: Sequence[AssessedUse]
) -> tuple[Usage, list[Message]]:
    period = span.whole_period
    found = [one for one in assessments if one.period.overlap(period) and not one.withdrawn_on]
    if not found:
        return usage, []
    parts: dict[Period, dict[str, Fraction]] = {}
    used = set()
    for part in period.cut(day for one in found for day in (one.start, one.end + DAY)):
        if latest := next((one for one in reversed(found) if one.period.holds(part.start)), None):
            if set(latest.daily_kwh) != set(span.zone_clock.calendar.zones):
                raise Refusal(
                    "invalid_input", msg("The daily average was taken under other zones. Enter it again.")
                )
            used.add(latest)
            parts[part] = {zone: Fraction(daily) * part.days for zone, daily in latest.daily_kwh.items()}
    changes = (
        {"profile": _levelled(usage.profile, span, parts)}
        if usage.profile
        else _by_days(usage, period, parts)
    )
    return usage.model_copy(update=changes), [one.working for one in found if one in used]


def _by_days(usage: Usage, period: Period, parts: dict[Period, dict[str, Fraction]]) -> dict[str, Any]:
    """The sound days keep their share of what the registers counted."""
    sound_share, counted = 1 - Fraction(sum(part.days for part in parts), period.days), usage.kwh or {}
    kwh = {
        zone: trimmed(Fraction(value) * sound_share + sum(part[zone] for part in parts.values()))
        for zone, value in counted.items()
    }
    changes: dict[str, Any] = {"kwh": kwh, "interim": ()}
    if usage.capacity_kwh and (before := sum(counted.values())):
        changes["capacity_kwh"] = trimmed(usage.capacity_kwh * sum(kwh.values()) / before)
    if usage.quality_kwh and (before := sum(counted.values())):
        scale = sum(kwh.values()) / before
        changes["quality_kwh"] = {zone: trimmed(value * scale) for zone, value in usage.quality_kwh.items()}
    return changes


def _levelled(profile: Profile, span: Span, parts: dict[Period, dict[str, Fraction]]) -> Profile:
    """Each zone's energy is spread evenly over its intervals."""
    series, first_hour = profile.kwh.copy(), int(profile.start.timestamp()) // 3600
    for part, kwh in parts.items():
        clock = replace(span, period=part).zone_clock
        zone_of = np.repeat(clock.zone_of_each_hour(part), profile.per_hour)
        offset = (part.hours.start - first_hour) * profile.per_hour
        for place, zone in enumerate(clock.calendar.zones):
            if len(intervals := np.flatnonzero(zone_of == place) + offset):
                each, rest = divmod(round_whole(kwh[zone] * 1000), len(intervals))
                series[intervals] = each
                series[intervals[:rest]] += 1
    return profile.model_copy(update={"kwh": series})
