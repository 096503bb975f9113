"""Market prices in zł/MWh, by quarter-hour or by month."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import WARSAW, Period, first_hour
from taryfikator.tariffs.rating.schema import Day, Frozen, Invalid

MOST_ZL_PER_MWH = 100_000
MOST_PLACES = 8
MOST_DAYS = 4000
QUARTER_SECONDS = 900


def _few_places(price: Decimal) -> Decimal:
    if int(price.as_tuple().exponent) < -MOST_PLACES:
        raise Invalid(msg("has too many decimal places"))
    return price


def _with_day(month: Any) -> Any:
    return f"{month}-01" if isinstance(month, str) and len(month) == len("2025-07") else month


def _first_day(day: date) -> date:
    if day.day != 1:
        raise Invalid(msg("must be a month, such as 2025-07"))
    return day


Price = Annotated[
    Decimal, Field(ge=-MOST_ZL_PER_MWH, le=MOST_ZL_PER_MWH, allow_inf_nan=False), AfterValidator(_few_places)
]
Month = Annotated[Day, BeforeValidator(_with_day), AfterValidator(_first_day)]
DayPrices = Annotated[tuple[Price | None, ...], Field(max_length=100)]


def quarters_in(day: date) -> int:
    return len(Period(day, day).hours) * 4


def start_of_quarter(day: date, place: int) -> datetime:
    return datetime.fromtimestamp(first_hour(day) * 3600 + place * QUARTER_SECONDS, WARSAW)


class PriceSeries(Frozen):
    """`days` holds each day's 92, 96 or 100 quarters, null where one is missing; or `months` one price each."""

    days: Annotated[dict[Day, DayPrices], Field(max_length=MOST_DAYS)] = {}
    months: Annotated[dict[Month, Price], Field(max_length=1320)] = {}

    @model_validator(mode="after")
    def _whole_days(self) -> Self:
        if self.days and self.months:
            raise Invalid(msg("give days or months, not both"))
        for day, prices in self.days.items():
            if len(prices) != quarters_in(day):
                raise Invalid(msg("%(day)s has %(count)s quarter-hours", day=day, count=quarters_in(day)))
        return self

    def within(self, period: Period) -> "PriceSeries":
        first = period.start.replace(day=1)
        return PriceSeries.model_construct(
            days={day: prices for day, prices in self.days.items() if period.holds(day)},
            months={month: price for month, price in self.months.items() if first <= month <= period.end},
        )


NO_PRICES = PriceSeries()


def month_price(series: Mapping[str, PriceSeries], name: str, day: date) -> Decimal:
    """Of the day's month, in a monthly series."""
    price = series.get(name, NO_PRICES).months.get(day.replace(day=1))
    if price is None:
        raise missing_price(name, f"{day:%m.%Y}")
    return price


def quarter_prices(series: Mapping[str, PriceSeries], name: str, period: Period) -> list[Decimal]:
    """Four for each of the period's hours. A gap is refused, never read as zero."""
    days, found = series.get(name, NO_PRICES).days, []
    for day in period.each_day():
        if day not in days:
            raise missing_price(name, day)
        for place, price in enumerate(days[day]):
            if price is None:
                time = f"{start_of_quarter(day, place):%H:%M}"
                raise missing_price(name, msg("%(day)s at %(time)s", day=day, time=time))
            found.append(price)
    return found


def missing_price(name: str, when: Message | date | str) -> Refusal:
    text = msg(
        "The series “%(name)s” has no price for %(when)s. Import or enter it under market prices.",
        name=name,
        when=when,
    )
    return Refusal("missing_rate", text, "missing_price")
