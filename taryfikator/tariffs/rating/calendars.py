"""Which zone each hour belongs to."""

import re
from datetime import UTC, date, datetime, timedelta, timezone
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import SATURDAY, WARSAW, Period, first_hour, is_holiday
from taryfikator.tariffs.rating.schema import Clause, Code, Frozen, Invalid
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, Clock, DayName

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


*WEEKDAYS, HOLIDAY = get_args(DayName)


class DayKind(NamedTuple):
    """`weekday` counts from Monday, which is 0."""

    weekday: int
    holiday: bool = False

    @property
    def working(self) -> bool:
        return self.weekday < SATURDAY and not self.holiday

    @property
    def as_working(self) -> "DayKind":
        """What a meter that keeps no days off takes it for. A weekend goes on as its Friday."""
        return DayKind(min(self.weekday, SATURDAY - 1))


DAY_KINDS = tuple(DayKind(weekday, holiday) for holiday in (False, True) for weekday in range(7))
MONDAY, SUNDAY = DayKind(0), DayKind(6)


def _lone_day_as_list(days: Any) -> Any:
    return [days] if days in get_args(DayName) else days


WindowDays = Annotated[
    Annotated[Literal["all", "working", "off"], Tag("word")]
    | Annotated[tuple[DayName, ...], Field(min_length=1, max_length=8), Tag("list")],
    Discriminator(lambda days: "word" if isinstance(days, str) else "list"),
    BeforeValidator(_lone_day_as_list),
]


class Times(Frozen):
    """Some hours of some days."""

    hours: Hours
    months: Months = ()
    days: WindowDays = "all"

    def applies_on(self, month: int, kind: DayKind) -> bool:
        if self.months and month not in self.months:
            return False
        if isinstance(self.days, str):
            return self.days != ("off" if kind.working else "working")
        return WEEKDAYS[kind.weekday] in self.days or self.names_holiday(kind)

    def names_holiday(self, kind: DayKind) -> bool:
        return kind.holiday and isinstance(self.days, tuple) and HOLIDAY in self.days


class _InZone(Frozen):
    zone: Code


# In this order, so that a file names the zone first.
class Window(Times, _InZone):
    def applies(self, month: int, working: bool) -> bool:
        return self.applies_on(month, MONDAY if working else SUNDAY)


class Calendar(Frozen):
    code: Code
    clause: Clause
    windows: Annotated[tuple[Window, ...], Field(max_length=200)] = ()
    otherwise: Code | None = None
    days_off: Literal["always", "unless_contract", "if_contract"] = "always"
    contract_night_hours: Annotated[int, Field(ge=1, le=23)] | None = None

    @model_validator(mode="after")
    def _no_hour_twice(self) -> Self:
        """Windows of one zone may overlap, and so may a holiday's and its weekday's."""
        hours = [hours_in(window.hours) for window in self.windows]
        for month in MONTHS:
            for kind in DAY_KINDS:
                taken: dict[tuple[bool, int], str] = {}
                for window, own in zip(self.windows, hours, strict=True):
                    for hour in own if window.applies_on(month, kind) else ():
                        if taken.setdefault((window.names_holiday(kind), hour), window.zone) != window.zone:
                            raise Invalid(
                                msg(
                                    "hour %(hour)s:00 is given twice in month %(month)s",
                                    hour=hour,
                                    month=month,
                                )
                            )
        return self

    @cached_property
    def zones(self) -> tuple[str, ...]:
        named = [window.zone for window in self.windows] + ([self.otherwise] if self.otherwise else [])
        return tuple(dict.fromkeys(named + (["night"] if self.contract_night_hours else [])))

    def day_plan(self, month: int, working: bool, night_hours: str | None = None) -> list[str | None]:
        """Of a Monday, or else of a Sunday."""
        return self.plan_for(month, MONDAY if working else SUNDAY, night_hours)

    def plan_for(self, month: int, kind: DayKind, night_hours: str | None = None) -> list[str | None]:
        """The zone of each of the 24 hours; None where the calendar leaves one out."""
        plan: list[str | None] = [self.otherwise] * 24
        windows = [window for window in self.windows if window.applies_on(month, kind)]
        # A window that names holidays is laid over those of the weekday.
        windows.sort(key=lambda window: window.names_holiday(kind))
        if self.contract_night_hours and night_hours:
            windows.append(Window(zone="night", hours=night_hours))
        for window in windows:
            for hour in hours_in(window.hours):
                plan[hour] = window.zone
        return plan

    @property
    def has_gaps(self) -> bool:
        return not self.otherwise and any(
            None in self.plan_for(month, kind) for month in MONTHS for kind in DAY_KINDS
        )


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

    def hours_by_zone(self, period: Period) -> dict[str, int]:
        zones = self.calendar.zones
        counts = np.bincount(self.zone_of_each_hour(period), minlength=len(zones))
        return dict(zip(zones, counts.tolist(), strict=True))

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
            "night_hours",
        )
    plans = np.zeros((13, len(DAY_KINDS), 24), dtype=np.int8)
    for month in MONTHS:
        for place, kind in enumerate(DAY_KINDS):
            plan = calendar.plan_for(
                month, kind if meter.keeps_days_off else kind.as_working, meter.night_hours
            )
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
            plans[month, place] = [calendar.zones.index(zone) for zone in plan]
    months, kinds, hours = _wall_clock(meter.clock, year)
    return plans[months, kinds, hours]


@lru_cache(maxsize=64)
def _wall_clock(clock: Clock, year: int) -> NDArray[np.int8]:
    """Month, place in `DAY_KINDS`, and hour, for each hour of the year."""
    zone = WINTER_TIME if clock == "winter" else WARSAW
    moments = (
        datetime.fromtimestamp(hour * 3600, UTC).astimezone(zone)
        for hour in Period(date(year, 1, 1), date(year, 12, 31)).hours
    )
    rows = [(at.month, at.weekday() + 7 * is_holiday(at.date()), at.hour) for at in moments]
    return np.array(rows, dtype=np.int8).T
