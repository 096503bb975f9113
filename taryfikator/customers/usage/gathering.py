"""From stored readings, profiles and declarations to the usage of one period."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_to, trimmed
from taryfikator.common.periods import DAY, Period, add_months, month_of, year_ending
from taryfikator.customers.models import Contract, Declaration
from taryfikator.customers.profiles import assemble
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS, USAGE_REGISTERS
from taryfikator.customers.supply import rating_terms, terms_on
from taryfikator.customers.usage.faults import PeriodCounter
from taryfikator.customers.usage.history import History, joined_group_on
from taryfikator.customers.usage.meter_data import MeterData
from taryfikator.customers.usage.prosumers import count_prosumer, shows_fed_in
from taryfikator.customers.usage.registers import Counted, registers_in
from taryfikator.customers.usage.sub_meters import less_sub_meters
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.rules.metering import UnmeteredUse
from taryfikator.tariffs.rating.rules.power_excess import PowerExcess, allowance_kw, exemption_edges
from taryfikator.tariffs.rating.rules.special_rates import BaselineRate, FirstYearUtilisation
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.usage import Usage

# What a profile shows by itself, so that these registers need not be read beside one.
SHOWN_BY_A_PROFILE = (MAX_DEMAND, "capacity_kwh")


class Gathered(NamedTuple):
    usage: Usage
    counted: list[Counted]
    # What stood in for a faulty meter, and under which clause.
    notes: Sequence[Message] = ()


def history_needed_since(contract: Contract, first_day: date) -> date:
    """Two years, since a yearly reading may lie a year before the year that counts. A baseline lies further."""
    since = add_months(first_day, -25)
    with suppress(Refusal):
        joined = joined_group_on(contract, first_day)
        if joined > contract.start:
            since = min(since, add_months(joined, -25))
    return since


def gather_usage(data: MeterData, history: History, spans: Sequence[Span]) -> Gathered:
    """`spans` are the period's, under the tariff that rules the meter."""
    period = spans[0].whole_period
    values, counted = _declared(data.declarations, period), list[Counted]()
    if unmetered := spans[0].rule(UnmeteredUse):
        values["annual_kwh"] = _agreed_annual_kwh(data, unmetered, spans[-1])
        return Gathered(parse(Usage, values), [])
    counter = PeriodCounter(data, spans[0])
    profile, counted, energy = _energy(counter, spans)
    values |= energy
    present = {register.code for register in data.registers}
    if any(span.terms.settlement for span in spans) and not spans[0].terms.storage:
        present.discard("export_kwh")
    for code in filter(present.__contains__, USAGE_REGISTERS):
        shown = profile is not None and (
            code in SHOWN_BY_A_PROFILE or getattr(profile, code, None) is not None
        )
        if registers_in(data, code, period):
            try:
                found = counter.count(code, period)
            except Refusal:
                if shown:
                    continue
                raise
            amounts = [one.amount for one in found]
            values[code] = max(amounts) if code == MAX_DEMAND else sum(amounts)
            counted += [one for one in found if one not in counted]
    values["capacity_class"] = terms_on(data.contract, period.end).capacity_class
    values["annual_kwh"] = history.annual_kwh(period.end)
    if spans[0].rule(BaselineRate):
        values.setdefault("baseline_kwh", history.baseline_kwh(period))
    if spans[0].rule(FirstYearUtilisation):
        if values["annual_kwh"] is None:
            raise unknown_history()
        values["utilisation"] = history.utilisation(period.end, values["annual_kwh"])
    if excess := spans[0].rule(PowerExcess):
        values["earlier_peaks_kw"] = _earlier_peaks(data, spans[0], excess, profile)
    notes = [*(counter.notes if profile else ()), *(one.note for one in counted if one.note)]
    usage, taken_off = less_sub_meters(parse(Usage, values), data, spans)
    return Gathered(usage, counted, [*{str(note): note for note in notes}.values(), *taken_off])


def unknown_history() -> Refusal:
    return Refusal(
        "missing_history",
        msg(
            "The rates depend on the last year's use, and readings do not cover it. Enter the earlier yearly use."
        ),
    )


def _energy(
    counter: PeriodCounter, spans: Sequence[Span]
) -> tuple[Profile | None, list[Counted], dict[str, Any]]:
    """A whole profile comes first, then the registers. With neither, the one that was begun is the one to mend."""
    profile = counter.profile()
    if profile is not None and profile.kwh.min() >= 0 and shows_fed_in(profile, spans):
        return profile, [], {"profile": profile}
    try:
        counted, energy = _registered(counter, spans)
        return None, counted + count_prosumer(counter, spans, energy), energy
    except Refusal:
        if profile is None:
            raise
        return profile, [], {"profile": profile}


def _registered(counter: PeriodCounter, spans: Sequence[Span]) -> tuple[list[Counted], dict[str, Any]]:
    period, zones = spans[0].whole_period, spans[0].zone_clock.calendar.zones
    counted = {zone: counter.count(zone, period) for zone in _register_codes(counter.data, zones, period)}

    def by_zone(found: dict[str, list[Counted]]) -> dict[str, Decimal]:
        kwh = {code: sum((one.amount for one in parts), Decimal(0)) for code, parts in found.items()}
        return kwh if set(kwh) == set(zones) else {zones[0]: sum(kwh.values(), Decimal(0))}

    interim = []
    read_on = {day for parts in counted.values() for one in parts for day in one.register.states}
    for day in sorted(day for day in read_on if len(spans) > 1 and period.start <= day < period.end):
        with suppress(Refusal):
            so_far = {code: counter.count(code, Period(period.start, day)) for code in counted}
            interim.append({"date": day, "kwh": by_zone(so_far)})
    return [one for parts in counted.values() for one in parts], {"kwh": by_zone(counted), "interim": interim}


def _register_codes(data: MeterData, zones: tuple[str, ...], period: Period) -> Sequence[str]:
    """A single-zone group may be read from a meter with several zones, which are then added up."""
    if len(zones) > 1 or registers_in(data, zones[0], period):
        return zones
    codes = dict.fromkeys(
        register.code for register in data.registers if register.code not in OTHER_REGISTERS
    )
    return [code for code in codes if registers_in(data, code, period)] or zones


def _declared(declarations: Sequence[Declaration], period: Period) -> dict[str, Any]:
    """A declaration that reaches outside the period counts by its days inside."""
    sums: dict[str, dict[str, Fraction]] = {}
    values: dict[str, Any] = {"exemptions": []}
    for one in declarations:
        if (part := one.period.overlap(period)) is None:
            continue
        if one.kind in Declaration.EXEMPTIONS:
            values["exemptions"].append(
                {"charge": one.kind, "start": one.start, "end": one.end, "allowance_kw": one.value}
            )
        elif one.kind == Declaration.Kind.SHORTFALL_PERCENT:
            values[one.kind] = one.value
        else:
            by_zone = sums.setdefault(one.kind, {})
            by_zone[one.zone] = (
                by_zone.get(one.zone, 0) + Fraction(one.value or 0) * part.days / one.period.days
            )
    for kind, by_zone in sums.items():
        if "" in by_zone:
            values[kind] = trimmed(sum(by_zone.values()))
        else:
            values[kind] = {zone: trimmed(value) for zone, value in by_zone.items()}
    return values


def _agreed_annual_kwh(data: MeterData, rule: UnmeteredUse, last: Span) -> Decimal:
    contract, year = data.contract, year_ending(last.period.end)
    rows, total = contract.all_terms, Fraction(0)
    hours = [one for one in data.declarations if one.kind == Declaration.Kind.HOURS]
    edges = [row.valid_from for row in rows] + [
        day for one in hours for day in (one.start, one.period.day_after)
    ]
    for part in Period(max(year.start, contract.start, rows[0].valid_from), year.end).cut(edges):
        usage = parse(Usage, _declared(hours, part))
        span = Span(
            part,
            last.version,
            last.figures,
            last.group_code,
            rating_terms(terms_on(contract, part.start)),
            usage,
        )
        span.siblings = [span]
        # Days with no agreed hours had no use. For the billed days themselves, rating refuses.
        with suppress(Refusal):
            total += rule.energy(span)[0]
    return round_to(total, 0)


def _earlier_peaks(data: MeterData, first: Span, rule: PowerExcess, profile: Profile | None) -> list[Decimal]:
    """The highest demands that earlier periods of the same month were billed for."""
    start = first.period.start
    earlier = Period(max(month_of(start).start, data.contract.start), start - DAY)
    if earlier.days <= 0:
        return []
    declared = parse(Usage, {"exemptions": _declared(data.declarations, earlier)["exemptions"]})
    peaks: list[tuple[Period, Decimal]] = []
    if rule.is_shown_by(profile, first.terms):
        for part in earlier.cut(exemption_edges(declared)):
            if (before := assemble(data.profile_months, part)) is not None:
                hours = before.kwh.reshape(-1, before.per_hour)
                watts = (
                    hours.sum(axis=1) if first.terms.hourly_demand else hours.max(axis=1) * before.per_hour
                )
                peaks += [(part, Decimal(int(peak)).scaleb(-3)) for peak in np.sort(watts)[-rule.largest :]]
    else:
        for register in data.registers:
            days = [day for day in register.states if register.code == MAX_DEMAND and earlier.holds(day)]
            for part, day in zip(earlier.cut(day + DAY for day in days), days, strict=False):
                peaks.append((part, register.states[day].value * register.meter.multiplier))
    paid = [kw - trimmed(free) for part, kw in peaks if (free := allowance_kw(declared, part)) is not None]
    return sorted(kw for kw in paid if kw > 0)[-rule.largest :]
