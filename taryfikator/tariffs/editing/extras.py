"""Rates for all groups that a draft's rules may ask for, and that it does not have yet."""

from collections.abc import Iterator
from typing import Any

from taryfikator.tariffs.rating.conditions import undecided_facts
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.capacity import CLASSES, CapacityFee
from taryfikator.tariffs.rating.rules.one_off import ConnectionFee, Service, VoltageBonification
from taryfikator.tariffs.rating.rules.reactive import ReactiveEnergy
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import VOLTAGES


def extra_rates(version: Version) -> dict[str, Rate]:
    """With no values, by a name that a form can give their fields."""
    extras: dict[str, Rate] = {}
    for charge, fact, code, unit, clause in _asked(version):
        stored = (rate for rate in version.rates if rate.charge == charge)
        if all(undecided_facts(rate.when, {fact: code}) is None for rate in stored):
            own: dict[str, Any] = {"charge": charge, "when": {fact: code}, "unit": unit, "clause": clause}
            extras.setdefault(f"extra.{charge}.{code}", parse(Rate, own | {"value": None}))
    return extras


def _asked(version: Version) -> Iterator[tuple[str, str, str, str, str]]:
    supplied = {group.voltage or "low" for group in version.groups}
    for rule in version.rules:
        if isinstance(rule, CapacityFee):
            for name in CLASSES:
                yield "capacity_coefficient", "capacity_class", name, "factor", rule.clause
        elif isinstance(rule, ReactiveEnergy) and rule.price == "market_price":
            for voltage in VOLTAGES:
                yield "reactive_multiplier", "voltage", voltage, "factor", rule.clause
        elif isinstance(rule, Service) and rule.price in ("rate", "rate_or_cost"):
            yield (
                "service",
                "service",
                rule.code,
                "hour" if rule.code == "supervision" else "each",
                rule.clause,
            )
        elif isinstance(rule, VoltageBonification):
            yield "bonification", "ground", "voltage", "hour", rule.clause
        elif isinstance(rule, ConnectionFee) and rule.method == "rate":
            for line in ("cable", "overhead"):
                yield "connection", "line", line, "kW", rule.clause
    if version.scope != "sale" and (printed := next((rate for rate in version.rates if rate.group), None)):
        for voltage in filter(supplied.__contains__, VOLTAGES):
            yield "reconnection", "voltage", voltage, "each", printed.clause
