"""Stored market prices as rating takes them."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet

from taryfikator.common.periods import Period, month_of
from taryfikator.tariffs.market.models import StoredPrices
from taryfikator.tariffs.rating.series import PriceSeries

# A month's price is a day with one price.
Days = dict[date, tuple[Decimal | None, ...]]
ALL_TIME = Period(date.min, date.max)


def packed(prices: Sequence[Decimal | None]) -> str:
    return ";".join("" if price is None else f"{price:f}" for price in prices)


def latest_of(rows: QuerySet[StoredPrices]) -> Days:
    latest = dict(rows.order_by("version__number").values_list("day", "prices"))
    return {
        day: tuple(Decimal(price) if price else None for price in latest[day].split(";"))
        for day in sorted(latest)
    }


def stored_days(code: str, period: Period = ALL_TIME) -> Days:
    """Those that have any price."""
    days = latest_of(StoredPrices.objects.filter(version__series__code=code, day__range=period))
    return {day: prices for day, prices in days.items() if prices.count(None) < len(prices)}


def rows_in_force() -> QuerySet[StoredPrices]:
    later = StoredPrices.objects.filter(
        day=OuterRef("day"), version__series=OuterRef("version__series"), version__gt=OuterRef("version")
    )
    return StoredPrices.objects.filter(~Exists(later))


def as_series(days: Days) -> PriceSeries:
    return PriceSeries.model_construct(
        days={day: prices for day, prices in days.items() if len(prices) > 1},
        months={day: prices[0] for day, prices in days.items() if len(prices) == 1 and prices[0] is not None},
    )


def as_days(series: PriceSeries) -> Days:
    return {**series.days, **{month: (price,) for month, price in series.months.items()}}


class MarketPrices:
    """Reads each month of a series once, so make one for each request or chunk of work."""

    def __init__(self) -> None:
        self._months: dict[tuple[str, date], Days] = {}

    def of(self, code: str, period: Period) -> PriceSeries:
        """What is stored for those days, which may be nothing: rating names what is missing."""
        months = [part.start.replace(day=1) for part in period.by_month()]
        if unread := [month for month in months if (code, month) not in self._months]:
            self._months |= {(code, month): {} for month in unread}
            for day, prices in stored_days(code, Period(unread[0], month_of(unread[-1]).end)).items():
                self._months[code, day.replace(day=1)][day] = prices
        days = {day: prices for month in months for day, prices in self._months[code, month].items()}
        return as_series(days).within(period)

    def named(self, codes: Iterable[str], period: Period) -> dict[str, PriceSeries]:
        return {code: self.of(code, period) for code in sorted(codes)}
