"""What a contract in a given group must say, and what its meter must count, for it to be billed."""

from collections.abc import Iterator, Sequence

from taryfikator.customers.models import ContractTerms
from taryfikator.customers.registers import MAX_DEMAND
from taryfikator.customers.usage.prosumers import prosumers_registers
from taryfikator.tariffs.rating.law import cycles_offered, lawful_cycles
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.capacity import CapacityFee
from taryfikator.tariffs.rating.rules.metering import UnmeteredUse
from taryfikator.tariffs.rating.rules.power_excess import PowerExcess
from taryfikator.tariffs.rating.rules.reactive import ReactiveEnergy
from taryfikator.tariffs.rating.spans import Span

PER_POWER = ("kW-month", "MW-month")


def terms_needed(terms: ContractTerms, spans: Sequence[Span]) -> dict[str, bool]:
    """The fields that bear on the bill, and whether each must be filled. `spans` are `spans_for` the terms."""
    lead = spans[0]
    group, calendar = lead.version.group(lead.group_code), lead.zone_clock.calendar
    rates = [rate for span in spans for rate in _rates(span)]
    conditions = {fact for rate in rates for fact in rate.when}
    needed = {"cycle": True} | dict.fromkeys(conditions & {"phases", "metering"}, True)
    if not group.voltage and "voltage" in conditions:
        needed["voltage"] = False
    if group.power_up_to_kw is not None or group.power_above_kw is not None:
        needed["power_kw"] = False
    if group.fuse_up_to_a is not None or group.or_fuse_above_a is not None:
        needed["fuse_a"] = False
    if (
        "power_kw" in conditions
        or any(rate.unit in PER_POWER for rate in rates)
        or (lead.rule(CapacityFee) and group.purpose != "household")
        or _is_monitored(lead)
    ):
        needed["power_kw"] = True
    if calendar.contract_night_hours:
        needed["night_hours"] = True
    if calendar.days_off != "always":
        needed["days_off"] = False
    if any(len(span.version.price_sets) > 1 for span in spans) and lead.sells_energy:
        needed["price_set"] = False
    if lead.rule(UnmeteredUse):
        return needed | {"power_kw": True, "sirens": False, "monthly_hours": not terms.sirens}
    needed["settlement"] = False
    if terms.settlement:
        needed["installed_kw"] = True
    return needed


def registers_needed(terms: ContractTerms, spans: Sequence[Span]) -> list[str]:
    """The group's zones, and whatever else its charges are worked out from. None if it has no meter."""
    lead = spans[0]
    if lead.rule(UnmeteredUse):
        return []
    zones = lead.zone_clock.calendar.zones
    codes = [*zones, *prosumers_registers(terms, zones)]
    if _is_monitored(lead):
        codes.append(MAX_DEMAND)
    is_known = terms.power_kw is not None or lead.voltage != "low"
    if (capacity := lead.rule(CapacityFee)) and is_known and not capacity.is_lump_sum(lead):
        codes.append("capacity_kwh")
    if (reactive := lead.rule(ReactiveEnergy)) and reactive.is_billed(lead):
        codes += ["inductive_kvarh", "capacitive_kvarh"]
    return codes


def cycles_allowed(terms: ContractTerms, spans: Sequence[Span]) -> list[str]:
    """By the law and by each tariff's group, shortest first."""
    figures, day = spans[0].figures, terms.valid_from
    allowed = lawful_cycles(figures, terms.contract.day_of_signing, day)
    for span in spans:
        if not span.version.other_cycles_by_contract:
            offered = cycles_offered(span.version.group(span.group_code).cycles, figures, day)
            allowed = [cycle for cycle in allowed if cycle in offered] or allowed
    return allowed


def _is_monitored(span: Span) -> bool:
    return bool((rule := span.rule(PowerExcess)) and rule.looks_at_use(span))


def _rates(span: Span) -> Iterator[Rate]:
    for rule in span.rules:
        if charge := getattr(rule, "charge", ""):
            for group in (span.group_code, ""):
                yield from span.version.table.rows_of(charge, group)
