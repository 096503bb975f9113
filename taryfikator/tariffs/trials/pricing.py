"""Rating a month for each case, with the rules that real bills go by."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.numbers import apportion
from taryfikator.common.periods import DAY, Period, month_of
from taryfikator.tariffs.presenting.typical import first_year, night_hours_of
from taryfikator.tariffs.rating.bill import Supply, rate_bill
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.quality import spread_by_hours
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.rules.power_excess import PowerExcess
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Approval, Group, Tariff, Version
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.trials.cases import Case, usual_case, variations

# The latest that a decision can be made for a tariff's first day.
DECIDED_BEFORE = 14 * DAY
UNMETERED_HOURS = 100


class Trial(NamedTuple):
    """`change` is what sets its `case` apart from the group's usual one. It has a `bill` or a `refusal`."""

    group: Group
    case: Case
    change: Case
    period: Period
    bill: Bill | None = None
    refusal: Refusal | None = None


def trials(version: Version, figures: RateTable, today: date) -> Iterator[Trial]:
    life = first_year(version, today)
    if version.approval is None:
        assumed = Approval(kind="ure", number="", decided_on=life.start - DECIDED_BEFORE)
        version = version.model_copy(update={"approval": assumed})
    tariff = Tariff([version])
    for group in version.groups:
        usual = usual_case(version, group, life)
        for change in variations(version, group, figures, life):
            case = usual | change
            period = Period(case["day"], min(month_of(case["day"]).end, life.end))
            trial = Trial(group, case, change, period)
            try:
                yield trial._replace(bill=_bill(tariff, figures, trial))
            except Refusal as refusal:
                yield trial._replace(refusal=refusal)


def _bill(tariff: Tariff, figures: RateTable, trial: Trial) -> Bill:
    sales, distribution = (None if tariff.scope == other else tariff for other in ("distribution", "sale"))
    terms = _terms(tariff.versions[0], trial.group, trial.case)
    supply = Supply(sales, distribution, figures, trial.group.code, [(date.min, terms)])
    return rate_bill(supply, trial.period, _usage(supply, trial), plans=False)


def _terms(version: Version, group: Group, case: Case) -> Terms:
    names = ("power_kw", "voltage", "phases", "metering", "cycle", "price_set", "energy_intensive")
    own = {
        "reactive": case.get("reactive", False),
        "power_control": case.get("excess"),
        "night_hours": night_hours_of(version, group.code),
    }
    return parse(Terms, {name: case[name] for name in names} | own)


def _usage(supply: Supply, trial: Trial) -> Usage:
    """Whatever yearly use the rates go by, the month's energy is the usual one, shared equally by its zones."""
    case = trial.case
    known = {name: case[name] for name in ("annual_kwh", "utilisation", "capacity_class")}
    if trial.group.unmetered:
        return parse(Usage, known | {"hours": UNMETERED_HOURS})
    spans = supply.spans(trial.period, Usage())[0]
    kwh = int(usual_case(spans[0].version, trial.group, trial.period)["annual_kwh"]) // 12
    zones = {zone: 1 for zone, hours in spans[0].zone_clock.hours_by_zone(trial.period).items() if hours}
    known |= {
        "kwh": apportion(kwh, zones),
        "quality_kwh": spread_by_hours(spans, kwh),
        "capacity_kwh": kwh // 2,
        "baseline_kwh": kwh * 3 // 4,
    }
    if spans[0].rule(PowerExcess):
        known["max_kw"] = case["power_kw"] + Decimal(1 if case.get("excess") else 0)
    if case.get("reactive"):
        known |= {"inductive_kvarh": kwh * 3 // 4, "capacitive_kvarh": 10}
    return parse(Usage, known)
