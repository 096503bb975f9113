"""Net-metering's store: a share of the energy fed in, which covers energy taken."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.prosumers.months import Month, last_day_of_use, plain
from taryfikator.tariffs.rating.schema import Code, Frozen

TOTALS = ("added_kwh", "used_kwh", "lapsed_kwh")


class Stored(Frozen):
    """What is left of one month's energy in one zone, after the ratio."""

    month: Month
    zone: Code
    kwh: Annotated[int, Field(ge=0, le=10**11)]


class FedIn(NamedTuple):
    month: date
    zone: str
    kwh: int
    ratio: Decimal

    @property
    def added_kwh(self) -> int:
        return round_whole(self.kwh * self.ratio)


class Taken(NamedTuple):
    """On days of one month."""

    days: Period
    zone: str
    kwh: int


class StoreMonth(NamedTuple):
    month: date
    added_kwh: int
    used_kwh: int
    lapsed_kwh: int
    left_kwh: int


class Store(NamedTuple):
    """`covered` is the energy of each `Taken` that the store gave. `moved_kwh` went on to a deposit."""

    opening_kwh: int
    fed_in: tuple[FedIn, ...]
    covered: tuple[Taken, ...]
    months: tuple[StoreMonth, ...]
    kept: tuple[Stored, ...]
    moved_kwh: int = 0

    def total(self, name: str) -> int:
        return sum(getattr(month, name) for month in self.months)

    @property
    def left_kwh(self) -> int:
        return sum(one.kwh for one in self.kept)

    def moved(self) -> "Store":
        return self._replace(kept=(), moved_kwh=self.left_kwh)

    def to_json(self) -> dict[str, Any]:
        return {
            "opening_kwh": self.opening_kwh,
            **{name: self.total(name) for name in TOTALS},
            "moved_kwh": self.moved_kwh,
            "left_kwh": self.left_kwh,
            "fed_in": [plain(one) | {"added_kwh": one.added_kwh} for one in self.fed_in],
            "months": list(map(plain, self.months)),
            "kept": [one.model_dump(mode="json") for one in self.kept],
        }


def run_store(
    earlier: Sequence[Stored],
    fed_in: Sequence[FedIn],
    taken: Sequence[Taken],
    dearest_first: Sequence[str],
    *,
    final: bool = False,
) -> Store:
    """One period is netted as a whole, so its second month's energy may cover its first. `taken` is in order."""
    held: Counter[tuple[date, str]] = Counter()
    for one in earlier:
        held[one.month, one.zone] += one.kwh
    opening, added, used = held.total(), Counter[date](), Counter[date]()
    for fed in fed_in:
        held[fed.month, fed.zone] += fed.added_kwh
        added[fed.month] += fed.added_kwh
    wanted = {one: one.kwh for one in sorted(taken, key=lambda one: dearest_first.index(one.zone))}

    def cover(serves: Callable[[str, str], bool]) -> None:
        for need in wanted:
            for month, zone in sorted(held):
                if serves(zone, need.zone) and need.days.start <= last_day_of_use(month):
                    kwh = min(wanted[need], held[month, zone])
                    wanted[need] -= kwh
                    held[month, zone] -= kwh
                    used[max(month, need.days.start.replace(day=1))] += kwh

    # What an earlier group's zones left is any zone's own, or it would wait behind younger energy.
    cover(lambda zone, needed: zone == needed or zone not in dearest_first)
    cover(lambda zone, needed: True)

    months, left = [], opening
    parts = list(Period(taken[0].days.start, taken[-1].days.end).by_month()) if taken else []
    for part in parts:
        month, until = part.start.replace(day=1), date.max if final and part is parts[-1] else part.end
        lapsed = sum(held.pop(key) for key in list(held) if last_day_of_use(key[0]) <= until)
        left += added[month] - used[month] - lapsed
        months.append(StoreMonth(month, added[month], used[month], lapsed, left))
    return Store(
        opening,
        tuple(fed_in),
        tuple(one._replace(kwh=one.kwh - wanted[one]) for one in taken),
        tuple(months),
        tuple(Stored(month=month, zone=zone, kwh=kwh) for (month, zone), kwh in sorted(held.items()) if kwh),
    )
