"""What a prosumer's registers show of the energy fed in, and of the energy taken before netting."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.periods import Period
from taryfikator.customers.models import ContractTerms
from taryfikator.customers.registers import BEFORE_NETTING, FED_IN
from taryfikator.customers.usage.faults import PeriodCounter
from taryfikator.customers.usage.registers import Counted, registers_in
from taryfikator.tariffs.rating.profile import Profile
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, HOURLY_NET_BILLING, NET_METERING


def prosumers_registers(terms: ContractTerms, zones: Sequence[str]) -> list[str]:
    """What a meter needs beside its zones, if these terms are to be billed without a profile."""
    if terms.settlement in ("", HOURLY_NET_BILLING):
        return []
    fed_in = zones if terms.settlement == NET_METERING else [ALL_DAY]
    raw = zones if terms.excise_on_netted else []
    return [FED_IN[zone] for zone in fed_in if zone in FED_IN] + [
        BEFORE_NETTING[zone] for zone in raw if zone in BEFORE_NETTING
    ]


def shows_fed_in(profile: Profile, spans: Sequence[Span]) -> bool:
    try:
        for span in spans:
            if span.terms.settlement:
                profile.intervals(span.period, "export_kwh")
    except Refusal:
        return False
    return True


def count_prosumer(counter: PeriodCounter, spans: Sequence[Span], energy: dict[str, Any]) -> list[Counted]:
    """Adds to `energy`, which holds the zones' registers, and gives what else was counted."""
    feeding = [span for span in spans if span.terms.settlement]
    if not feeding:
        return []
    days, zones = Period(feeding[0].period.start, feeding[-1].period.end), spans[0].zone_clock.calendar.zones
    by_zone = any(span.terms.settlement == NET_METERING for span in feeding)
    codes = _codes(counter, FED_IN, zones, days, by_zone=by_zone)
    energy["fed_in_kwh"], counted = _count(counter, codes, zones, days)
    for interim in energy["interim"]:
        if days.start <= interim["date"] < days.end:
            with suppress(Refusal):
                interim["fed_in_kwh"] = _count(counter, codes, zones, Period(days.start, interim["date"]))[0]
    if any(span.terms.excise_on_netted for span in feeding):
        codes = _codes(counter, BEFORE_NETTING, zones, counter.period, by_zone=True)
        raw, more = _count(counter, codes, zones, counter.period)
        energy["raw_kwh"], counted = raw if isinstance(raw, dict) else {zones[0]: raw}, counted + more
    return counted


def _codes(
    counter: PeriodCounter, family: Mapping[str, str], zones: Sequence[str], days: Period, *, by_zone: bool
) -> dict[str, str]:
    """Registers by zone. Where a total will do, it is the one for the whole day, or else all that there are."""
    present = {zone: code for zone, code in family.items() if registers_in(counter.data, code, days)}
    if len(zones) > 1 and (by_zone or (present and ALL_DAY not in present)):
        return {zone: family.get(zone, family[ALL_DAY] + f"_{zone}") for zone in zones}
    return present if present and ALL_DAY not in present else {ALL_DAY: family[ALL_DAY]}


def _count(
    counter: PeriodCounter, codes: Mapping[str, str], zones: Sequence[str], days: Period
) -> tuple[dict[str, Decimal] | Decimal, list[Counted]]:
    found = {zone: counter.count(code, days) for zone, code in codes.items()}
    kwh = {zone: sum((one.amount for one in parts), Decimal(0)) for zone, parts in found.items()}
    total = kwh if set(kwh) == set(zones) else sum(kwh.values(), Decimal(0))
    return total, [one for parts in found.values() for one in parts]
