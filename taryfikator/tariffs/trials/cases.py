"""The customers for whom a group is tried: a usual one, and one for each thing that its rates or rules tell apart."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise, product
from typing import Any

from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.tariffs.presenting.rate_tables import statutory_rates
from taryfikator.tariffs.presenting.typical import customers_of
from taryfikator.tariffs.rating.conditions import Band
from taryfikator.tariffs.rating.rates import Rate, RateTable
from taryfikator.tariffs.rating.rules.capacity import CLASSES, CapacityFee
from taryfikator.tariffs.rating.rules.power_excess import PowerExcess
from taryfikator.tariffs.rating.rules.reactive import ReactiveEnergy
from taryfikator.tariffs.rating.tariff import Group, Version
from taryfikator.tariffs.rating.vocabulary import CYCLES, METERINGS, VOLTAGES

# Facts by name, as in a rate's conditions. `day`, `reactive` and `excess` are ours.
Case = dict[str, Any]

MOST_FOR_A_CHARGE = 48
NUMBERS = ("annual_kwh", "utilisation", "power_kw")


def usual_case(version: Version, group: Group, life: Period) -> Case:
    customer = customers_of(group)[0]
    first = life.start if life.start.day == 1 else add_months(life.start.replace(day=1), 1)
    return {
        "day": first if life.holds(first) else life.start,
        "annual_kwh": Decimal(customer.annual_kwh),
        "power_kw": Decimal(customer.power_kw),
        "utilisation": Decimal(customer.annual_kwh * 1000 // (customer.power_kw * 8760)).scaleb(-3),
        "voltage": group.voltage or "low",
        "phases": "1" if group.purpose == "household" else "3",
        "metering": "direct",
        "cycle": "1m" if "1m" in group.cycles or not group.cycles else group.cycles[0],
        "price_set": version.price_sets[0].code if version.price_sets else None,
        "energy_intensive": "false",
        "capacity_class": CLASSES[-1],
    }


def variations(version: Version, group: Group, figures: RateTable, life: Period) -> list[Case]:
    """Each has only what differs from the usual case. The first is that case itself."""
    usual = usual_case(version, group, life)
    charged = {code for rule in version.rules_of(group.code) for code in _charges_of(rule)}
    rates = [
        rate
        for rate in (*version.rates, *statutory_rates(version, figures.rates))
        if rate.group in ("", group.code) and rate.charge in charged
    ]
    cases: list[Case] = [{}]
    for charge in dict.fromkeys(rate.charge for rate in rates):
        cases += _by_conditions(version, group, usual, [rate for rate in rates if rate.charge == charge])
    cases += _by_rules(version, group, usual)
    cases += ({"day": day} for day in _days(version, rates, life, usual["day"]))
    differing = ({name: value for name, value in case.items() if value != usual.get(name)} for case in cases)
    return list({tuple(sorted(case.items())): case for case in differing}.values())


def _charges_of(rule: Any) -> list[str]:
    return (
        ["capacity"]
        if isinstance(rule, CapacityFee)
        else [getattr(rule, "charge", ""), *getattr(rule, "plus", ())]
    )


def _by_conditions(version: Version, group: Group, usual: Case, rates: Sequence[Rate]) -> Iterator[Case]:
    facts = [fact for fact in usual if any(fact in rate.when for rate in rates)]
    values = [
        _values(version, group, fact, usual[fact], [rate.when.get(fact) for rate in rates]) for fact in facts
    ]
    for together in islice(product(*values), MOST_FOR_A_CHARGE):
        yield dict(zip(facts, together, strict=True))


def _values(
    version: Version, group: Group, fact: str, usual: Any, conditions: Sequence[Any]
) -> Sequence[Any]:
    """All that a contract in the group may have, and not only those that the rates name."""
    if fact in NUMBERS:
        bands = [one for one in conditions if isinstance(one, Band)]
        tried = [value for value in (usual, *_around(bands)) if fact != "power_kw" or _allows(group, value)]
        # One for each set of bands that hold. Of those in no band, each is a gap of its own.
        holding = {value: tuple(band.holds(value) for band in bands) for value in reversed(tried)}
        return sorted({held if any(held) else value: value for value, held in holding.items()}.values())
    named = {code for one in conditions if isinstance(one, tuple) for code in one}
    return {
        "voltage": _voltages(group),
        "phases": ("1", "3"),
        "metering": tuple(METERINGS),
        "cycle": group.cycles or [code for code in CYCLES if code in {"1m", "2m", *named}],
        "price_set": [one.code for one in version.price_sets],
        "energy_intensive": ("false", "true"),
        "capacity_class": CLASSES,
    }[fact]


def _around(bands: Sequence[Band]) -> list[Decimal]:
    """A value between each two limits and beyond them, and then the limits themselves."""
    limits = sorted({limit for band in bands for _name, limit in band if limit is not None})
    return [*((low + high) / 2 for low, high in pairwise([0, *limits])), limits[-1] * 2, *limits]


def _allows(group: Group, power_kw: Decimal) -> bool:
    return (group.power_above_kw or 0) < power_kw <= (group.power_up_to_kw or power_kw)


def _voltages(group: Group) -> Sequence[str]:
    if group.voltage or group.purpose == "household":
        return [group.voltage or "low"]
    return tuple(VOLTAGES)


def _by_rules(version: Version, group: Group, usual: Case) -> Iterator[Case]:
    if group.purpose == "household" or group.unmetered:
        return
    for rule in version.rules_of(group.code):
        if isinstance(rule, CapacityFee):
            is_small = usual["voltage"] == "low" and usual["power_kw"] <= rule.lump_sum_up_to_kw
            power = rule.lump_sum_up_to_kw + 1 if is_small else usual["power_kw"]
            if _allows(group, power):
                yield from ({"power_kw": power, "capacity_class": name} for name in CLASSES)
        elif isinstance(rule, ReactiveEnergy):
            yield from ({"reactive": True, "voltage": voltage} for voltage in _voltages(group))
        elif isinstance(rule, PowerExcess):
            yield {"excess": True}


def _days(version: Version, rates: Sequence[Rate], life: Period, usual: date) -> list[date]:
    """The first day of each season, and each day on which a printed rate starts or is over."""
    days = [add_months(usual.replace(day=1), months) for months in range(11, 0, -1)]
    seasons = {version.season_on(day): day for day in (*days, usual) if life.holds(day)}
    printed = [rate for rate in rates if rate in version.table.rows_of(rate.charge, rate.group)]
    changes = [
        day for rate in printed for day in (rate.valid_from, rate.valid_to and rate.valid_to + DAY) if day
    ]
    is_seasonal = any("season" in rate.when for rate in rates)
    return sorted({*(seasons.values() if is_seasonal else ()), *filter(life.holds, changes)})[
        :MOST_FOR_A_CHARGE
    ]
