"""Which zone each hour belongs to."""

import re
from collections import Counter
from datetime import UTC, date, datetime, timedelta, timezone
from functools import cached_property, lru_cache
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import WARSAW, Period, first_hour, is_working_day
from taryfikator.tariffs.rating.schema import Clause, Code, Frozen, Invalid
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, Clock

WINTER_TIME = timezone(timedelta(hours=1))
MONTHS = range(1, 13)
HOUR_RANGE = re.compile(r"\s*(\d{1,2})(?:[:.]00)?\s*[-–]\s*(\d{1,2})(?:[:.]00)?\s*")


def hours_in(text: str) -> list[int]:
    """The starting hours in "13-15, 22-6"."""
    hours = []
    for part in text.split(","):
        found = HOUR_RANGE.fullmatch(part)
        if not found or max(int(found[1]), int(found[2])) > 24 or int(found[1]) == int(found[2]):
            raise Invalid(msg("must be whole hours, such as 13-15, 22-6"))
        start, end = int(found[1]), int(found[2])
        hours += [hour % 24 for hour in range(start, end if end > start else end + 24)]
    return hours


def _valid_hours(text: str) -> str:
    hours_in(text)
    return text


Hours = Annotated[str, Field(max_length=100), AfterValidator(_valid_hours)]
Months = tuple[Annotated[int, Field(ge=1, le=12)], ...]


class Window(Frozen):
    zone: Code
    hours: Hours
    months: Months = ()
    days: Literal["all", "working", "off"] = "all"

    def applies(self, month: int, working: bool) -> bool:
        return (not self.months or month in self.months) and self.days != ("off" if working else "working")


class Calendar(Frozen):
    code: Code
    clause: Clause
    windows: Annotated[tuple[Window, ...], Field(max_length=200)] = ()
    otherwise: Code | None = None
    days_off: Literal["always", "unless_contract", "if_contract"] = "always"
    contract_night_hours: Annotated[int, Field(ge=1, le=23)] | None = None

    @model_validator(mode="after")
    def _no_hour_twice(self) -> Self:
        for month in MONTHS:
            for working in (True, False):
                hours = Counter(
                    hour
                    for window in self.windows
                    if window.applies(month, working)
                    for hour in hours_in(window.hours)
                )
                if twice := [hour for hour, count in hours.items() if count > 1]:
                    raise Invalid(
                        msg("hour %(hour)s:00 is given twice in month %(month)s", hour=twice[0], month=month)
                    )
        return self

    @cached_property
    def zones(self) -> tuple[str, ...]:
        named = [window.zone for window in self.windows] + ([self.otherwise] if self.otherwise else [])
        return tuple(dict.fromkeys(named + (["night"] if self.contract_night_hours else [])))

    def day_plan(self, month: int, working: bool, night_hours: str | None = None) -> list[str | None]:
        """The zone of each of the 24 hours; None where the calendar leaves one out."""
        plan: list[str | None] = [self.otherwise] * 24
        windows = [window for window in self.windows if window.applies(month, working)]
        if self.contract_night_hours and night_hours:
            windows.append(Window(zone="night", hours=night_hours))
        for window in windows:
            for hour in hours_in(window.hours):
                plan[hour] = window.zone
        return plan


SINGLE_ZONE = Calendar(code=ALL_DAY, clause="-", otherwise=ALL_DAY)


class ZoneClock(NamedTuple):
    """A calendar as one meter keeps it."""

    calendar: Calendar
    clock: Clock
    days_off: bool | None = None
    night_hours: str | None = None

    def zone_of_each_hour(self, period: Period) -> NDArray[np.int8]:
        """Positions in `calendar.zones`."""
        years = [_year_index(self, year) for year in range(period.start.year, period.end.year + 1)]
        index = years[0] if len(years) == 1 else np.concatenate(years)
        offset, hours = first_hour(date(period.start.year, 1, 1)), period.hours
        return index[hours.start - offset : hours.stop - offset]

    @property
    def keeps_days_off(self) -> bool:
        if self.calendar.days_off == "always" or self.days_off is None:
            return self.calendar.days_off != "if_contract"
        return self.days_off


@lru_cache(maxsize=256)
def _year_index(meter: ZoneClock, year: int) -> NDArray[np.int8]:
    calendar = meter.calendar
    if calendar.contract_night_hours and not meter.night_hours:
        raise Refusal(
            "invalid_input",
            msg(
                "Point %(clause)s leaves the night hours to the contract. Enter them.", clause=calendar.clause
            ),
        )
    plans = np.zeros((13, 2, 24), dtype=np.int8)
    for month in MONTHS:
        for working in (True, False):
            plan = calendar.day_plan(month, working or not meter.keeps_days_off, meter.night_hours)
            if None in plan:
                raise Refusal(
                    "missing_rate",
                    msg(
                        "The zone calendar %(code)s has no zone for %(hour)s:00 in month %(month)s.",
                        code=calendar.code,
                        hour=plan.index(None),
                        month=month,
                    ),
                )
            plans[month, int(working)] = [calendar.zones.index(zone) for zone in plan]
    months, working_days, hours = _wall_clock(meter.clock, year)
    return plans[months, working_days, hours]


@lru_cache(maxsize=64)
def _wall_clock(clock: Clock, year: int) -> NDArray[np.int8]:
    """Month, whether a working day, and hour, for each hour of the year."""
    zone = WINTER_TIME if clock == "winter" else WARSAW
    moments = (
        datetime.fromtimestamp(hour * 3600, UTC).astimezone(zone)
        for hour in Period(date(year, 1, 1), date(year, 12, 31)).hours
    )
    return np.array([(at.month, is_working_day(at.date()), at.hour) for at in moments], dtype=np.int8).T
