"""The market prices that a bill is given. They become part of its usage, and so of its snapshot."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from operator import or_

from django.db.models import Q

from taryfikator.billing.inputs.reach import Change, days
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_to
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.tariffs.market.stored import MarketPrices
from taryfikator.tariffs.rating.bill import Supply
from taryfikator.tariffs.rating.series import PriceSeries, missing_price, month_price, quarter_prices
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import RCEM

MONTHS_LOOKED_BACK = 12


def with_series(usage: Usage, series: dict[str, PriceSeries]) -> Usage:
    return usage.model_copy(update={"series": series | usage.series}) if series else usage


def series_for(supply: Supply, period: Period, market: MarketPrices) -> dict[str, PriceSeries]:
    """Those that the terms name, in `Terms.series_names`."""
    return market.named({name for _day, terms in supply.terms for name in terms.series_names}, period)


def forecast_series(supply: Supply, period: Period, market: MarketPrices) -> dict[str, PriceSeries]:
    """An index's future is unknown, so the plain average of its last whole month stands in."""
    months = [part.start.replace(day=1) for part in period.by_month()]
    return {
        name: PriceSeries(months=dict.fromkeys(months, _last_known(name, months[0], market)))
        for name in sorted({terms.index.series for _day, terms in supply.terms if terms.index})
    }


def _last_known(name: str, before: date, market: MarketPrices) -> Decimal:
    for back in range(1, MONTHS_LOOKED_BACK + 1):
        month = month_of(add_months(before, -back))
        series = market.named([name], month)
        try:
            if series[name].months:
                return month_price(series, name, month.start)
            prices = quarter_prices(series, name, month)
        except Refusal:
            continue
        return round_to(Fraction(sum(prices)) / len(prices), 2)
    raise missing_price(name, f"{before - DAY:%m.%Y}")


def notes_on_prices(supply: Supply, *, is_forecast: bool) -> list[Message]:
    notes: list[Message] = []
    for _day, terms in supply.terms:
        if terms.offer:
            notes.append(msg("The prices are those of the offer “%(offer)s”.", offer=terms.offer))
        if index := terms.index:
            notes.append(
                msg(
                    "The price of energy follows the series “%(name)s”, with a margin of %(margin)s zł/MWh.",
                    name=index.series,
                    margin=index.margin,
                )
            )
            if is_forecast:
                notes.append(msg("The forecast takes the average market price of the last month known."))
    return list({str(note): note for note in notes}.values())


def of_a_price_version(change: Change) -> Q | None:
    """A price that fills a gap changes no invoice, since none could be made without it."""
    version = change.states[0]
    stretches = [days(*map(date.fromisoformat, stretch)) for stretch in version.corrected_days]
    if not stretches:
        return None
    if version.series.code == RCEM:
        # A store moves into the deposit at the price of a month before the invoice's own.
        months = [start for start, _end in version.corrected_days]
        stretches.append(Q(inputs__usage__series__rcem__months__has_any_keys=months))
    return (
        reduce(or_, stretches) & Q(inputs__usage__series__has_key=version.series.code) & ~Q(kind="forecast")
    )
