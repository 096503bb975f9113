"""A series laid out in time, for its chart and its list of gaps."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from taryfikator.common.periods import Period
from taryfikator.tariffs.market.stored import Days
from taryfikator.tariffs.rating.series import quarters_in, start_of_quarter


class Point(NamedTuple):
    """`place` is the quarter of its day. A month's price has none."""

    day: date
    place: int | None
    price: Decimal | None

    def told(self, *, end: bool = False) -> str:
        if self.place is None:
            return f"{self.day:%m.%Y}"
        return f"{start_of_quarter(self.day, self.place + end):%d.%m.%Y %H:%M}"


def points_of(days: Days, period: Period, *, monthly: bool) -> list[Point]:
    if monthly:
        return [Point(part.start, None, days.get(part.start, (None,))[0]) for part in period.by_month()]
    return [
        Point(day, place, price)
        for day in period.each_day()
        for place, price in enumerate(days.get(day) or (None,) * quarters_in(day))
    ]


def stretches(points: Sequence[Point]) -> Iterator[tuple[int, list[Point]]]:
    """Runs that all have a price or all lack one, each with its first position."""
    position = 0
    for _is_gap, run in groupby(points, lambda point: point.price is None):
        found = list(run)
        yield position, found
        position += len(found)


def gaps_in(points: Sequence[Point]) -> list[str]:
    return [
        " – ".join(dict.fromkeys([run[0].told(), run[-1].told(end=True)]))
        for _position, run in stretches(points)
        if run[0].price is None
    ]


def incomplete_months(days: Days) -> list[date]:
    """Of a quarter-hourly series: the months with a gap between its first and last day."""
    between = Period(min(days), max(days)).each_day() if days else ()
    return list(dict.fromkeys(day.replace(day=1) for day in between if None in days.get(day, (None,))))
