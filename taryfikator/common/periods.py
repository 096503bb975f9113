"""Spans of whole days, and the Polish clock and calendar."""

import calendar
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import holidays

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
SATURDAY = 5


class Period(NamedTuple):
    """Both ends are included, midnight to midnight in Warsaw."""

    start: date
    end: date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def day_after(self) -> date:
        return self.end + DAY

    @property
    def a_year_earlier(self) -> "Period":
        return Period(add_months(self.start, -12), add_months(self.day_after, -12) - DAY)

    @property
    def hours(self) -> range:
        """Its hours, numbered from 1970 in UTC."""
        return range(first_hour(self.start), first_hour(self.day_after))

    def holds(self, day: date) -> bool:
        return self.start <= day <= self.end

    def overlap(self, other: "Period") -> "Period | None":
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Period(start, end) if start <= end else None

    def each_day(self) -> Iterator[date]:
        return (self.start + timedelta(days=offset) for offset in range(self.days))

    def cut(self, first_days: Iterable[date]) -> list["Period"]:
        starts = [self.start, *sorted({day for day in first_days if self.start < day <= self.end})]
        ends = [*(day - DAY for day in starts[1:]), self.end]
        return [Period(start, end) for start, end in zip(starts, ends, strict=True)]

    def by_month(self) -> Iterator["Period"]:
        start = self.start
        while start <= self.end:
            end = min(month_of(start).end, self.end)
            yield Period(start, end)
            start = end + DAY

    @property
    def months(self) -> Fraction:
        """Counted by days within each calendar month."""
        return sum((Fraction(part.days, days_in_month(part.start)) for part in self.by_month()), Fraction(0))


def days_in_month(day: date) -> int:
    return month_of(day).end.day


@lru_cache(maxsize=4096)
def month_of(day: date) -> Period:
    return Period(day.replace(day=1), day.replace(day=calendar.monthrange(day.year, day.month)[1]))


@lru_cache(maxsize=4096)
def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    first = date(year, month + 1, 1)
    return first.replace(day=min(day.day, days_in_month(first)))


def year_ending(day: date) -> Period:
    return Period(add_months(day + DAY, -12), day)


@cache
def first_hour(day: date) -> int:
    return int(datetime(day.year, day.month, day.day, tzinfo=WARSAW).timestamp()) // 3600


@cache
def _public_holidays(year: int) -> frozenset[date]:
    return frozenset(holidays.country_holidays("PL", years=year))


def is_holiday(day: date) -> bool:
    return day in _public_holidays(day.year)


def is_working_day(day: date) -> bool:
    return day.weekday() < SATURDAY and not is_holiday(day)


def last_late_day(today: date) -> date:
    """The latest term that has run out. One on a day off runs on to the next working day."""
    day = today - DAY
    while not is_working_day(day):
        day -= DAY
    return day


def working_day_from(day: date) -> date:
    while not is_working_day(day):
        day += DAY
    return day


def term_end(start: date, length: timedelta) -> date:
    """The last day to act. A term that would end on a Saturday or day off runs on (Civil Code, art. 115)."""
    return working_day_from(start + length) if length else start
