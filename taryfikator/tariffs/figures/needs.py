"""The figures that a year's bills and cases need, and which of them are still missing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import DAY, Period, is_working_day, month_of
from taryfikator.tariffs.rating.law import law_on
from taryfikator.tariffs.rating.quality import IN_ZONES
from taryfikator.tariffs.rating.rates import Figure, Rate, RateTable
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY, RATE_NAMES, Unit

BY_URE = msg("An announcement of the President of URE")
BY_PSE = msg("PSE's tariff, as URE approved it")
# Each band of yearly use, with a use that lies in it.
CAPACITY_BANDS: Sequence[tuple[Message, dict[str, int], int]] = (
    (msg("under 500 kWh a year"), {"below": 500}, 0),
    (msg("500 to 1,200 kWh a year"), {"from": 500, "up_to": 1200}, 1200),
    (msg("over 1,200 to 2,800 kWh a year"), {"above": 1200, "up_to": 2800}, 2800),
    (msg("over 2,800 kWh a year"), {"above": 2800}, 10_000),
)


@dataclass(frozen=True)
class Need:
    """A row of `when` and `zone` meets it, and `facts` are those of a bill that would ask for it."""

    key: str
    charge: str
    days: Period
    unit: Unit
    where: Message
    expected_by: date
    detail: Message | None = None
    when: Mapping[str, Any] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    zone: str = ""
    in_zones: bool = False

    @property
    def name(self) -> Message:
        name = IN_ZONES if self.in_zones else RATE_NAMES[self.charge]
        return join(filter(None, [name, self.detail]), " – ")

    def rows_on(self, figures: RateTable, day: date) -> list[Rate]:
        zones = [self.zone]
        if self.in_zones:
            # A row with no zone is for all of them.
            own = (row.zone for row in figures.rows_of(self.charge) if row.in_force(day))
            zones = [zone for zone in dict.fromkeys(own) if zone not in ("", ALL_DAY)] or [""]
        found = (figures.find(self.charge, day, self.facts, zone=zone) for zone in zones)
        return [row for row in found if row and row.value is not None]

    def figure(self, days: Period, **values: Any) -> Figure:
        own = {"charge": self.charge, "when": dict(self.when), "zone": self.zone, "unit": self.unit}
        return parse(Figure, own | {"valid_from": days.start, "valid_to": days.end} | values)


class Standing(NamedTuple):
    """`previous` is the last value before the first gap. `problem` says that its rows contradict each other."""

    need: Need
    rows: list[Rate]
    gaps: list[Period]
    is_used: bool
    previous: Rate | None = None
    problem: Message | None = None

    @property
    def is_lacking(self) -> bool:
        return self.is_used and bool(self.gaps or self.problem)

    def is_due(self, today: date) -> bool:
        return self.is_lacking and self.need.expected_by <= today


def year_of(year: int) -> Period:
    return Period(date(year, 1, 1), date(year, 12, 31))


def needs_of(year: int, figures: RateTable) -> Iterator[Need]:
    days, autumn, december = year_of(year), date(year - 1, 11, 30), date(year - 1, 12, 18)
    yield Need("renewables", "renewables", days, "MWh", BY_URE, autumn)
    yield Need("cogeneration", "cogeneration", days, "MWh", msg("A regulation in Dziennik Ustaw"), autumn)
    on_energy = {"basis": "energy"}
    yield Need(
        "capacity", "capacity", days, "kWh", BY_URE, autumn, msg("energy in peak hours"), on_energy, on_energy
    )
    for place, (detail, band, kwh) in enumerate(CAPACITY_BANDS, 1):
        when, facts = ({"basis": "monthly", "annual_kwh": use} for use in (band, Decimal(kwh)))
        yield Need(f"capacity_{place}", "capacity", days, "month", BY_URE, autumn, detail, when, facts)
    if law_on(figures, "quality_zones", days.start):
        detail = msg("one rate, for households and points up to 16 kW")
        yield Need("quality", QUALITY, days, "kWh", BY_PSE, december, detail, zone=ALL_DAY)
        yield Need("quality_zones", QUALITY, days, "kWh", BY_PSE, december, in_zones=True)
    else:
        yield Need("quality", QUALITY, days, "kWh", BY_PSE, december, msg("up to 1 kV"))
        above, one = {"voltage": ["medium", "high"]}, {"voltage": "medium"}
        yield Need("quality_above", QUALITY, days, "MWh", BY_PSE, december, msg("above 1 kV"), above, one)
    for of_year in (year - 2, year - 1):
        announced = date(of_year + 1, 3, 31)
        serves = Period(announced + DAY, announced.replace(year=of_year + 2))
        yield Need(f"market_price_{of_year}", "market_price", serves, "MWh", BY_URE, announced, _for(of_year))
    seventh_working_day = [day for day in month_of(date(year, 2, 1)).each_day() if is_working_day(day)][6]
    by_gus = msg("An announcement of the President of GUS")
    yield Need("average_wage", "average_wage", days, "PLN", by_gus, seventh_working_day, _for(year - 1))
    in_monitor = msg("A notice in Monitor Polski")
    for number, half in enumerate(days.cut([date(year, 7, 1)]), 1):
        detail = msg("half-year %(number)s", number=number)
        yield Need(
            f"commercial_{number}", "commercial_interest", half, "percent", in_monitor, half.start, detail
        )
    yield Need("interest", "interest", days, "percent", in_monitor, autumn)
    in_statute = msg("The statute, in Dziennik Ustaw")
    yield Need("vat", "vat", days, "percent", in_statute, autumn, facts={"supply": "electricity"})
    yield Need("excise", "excise", days, "MWh", in_statute, autumn, facts={"household": True})


def _for(year: int) -> Message:
    return msg("for the year %(year)s", year=year)


def standings(year: int, figures: RateTable, versions: Sequence[Version]) -> list[Standing]:
    """`versions` are those that may bill some day of the year."""
    return [_standing(need, figures, _is_used(need, year, versions)) for need in needs_of(year, figures)]


def _standing(need: Need, figures: RateTable, is_used: bool) -> Standing:
    try:
        found = [(part, need.rows_on(figures, part.start)) for part in need.days.cut(figures.change_days)]
        runs = [list(alike) for is_gap, alike in groupby(found, lambda one: not one[1]) if is_gap]
        gaps = [Period(run[0][0].start, run[-1][0].end) for run in runs]
        before = need.rows_on(figures, gaps[0].start - DAY) if gaps else []
    except Refusal as refusal:
        return Standing(need, [], [], is_used, problem=refusal.message)
    rows = {id(row): row for _part, own in found for row in own}
    return Standing(need, list(rows.values()), gaps, is_used, next(iter(before), None))


def _is_used(need: Need, year: int, versions: Sequence[Version]) -> bool:
    if need.charge in ("vat", "interest", "commercial_interest"):
        return True
    return any(_uses(version, need, year) for version in versions)


def _uses(version: Version, need: Need, year: int) -> bool:
    if need.charge == "excise":
        return version.scope != "distribution"
    if need.charge == "market_price":
        return version.scope != "sale"
    printed = [rate for rate in version.rates if rate.charge == need.charge and rate.value is not None]
    if need.charge == "average_wage":
        decided_on = version.approval and version.approval.decided_on
        shares = any(rate.charge == "wage_divisor" for rate in version.rates)
        return bool(shares and not printed and decided_on and decided_on.year == year)
    if need.in_zones:
        if all(group.purpose == "household" or group.unmetered for group in version.groups):
            return False
        printed = [rate for rate in printed if rate.zone not in ("", ALL_DAY)]
    prints_this_years = printed and (version.valid_from or date.max).year >= year
    return need.charge in version.statutory_charges and not prints_this_years
