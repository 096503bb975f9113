"""Each change of a series is a new version. Nothing stored is altered, so any version can be undone."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import Period, month_of
from taryfikator.tariffs.market.models import PSE_SERIES, MarketSeries, PriceVersion, StoredPrices
from taryfikator.tariffs.market.stored import Days, as_days, latest_of, packed, stored_days
from taryfikator.tariffs.rating.series import PriceSeries, start_of_quarter

BY_HAND = msg("entered by hand")


class Difference(NamedTuple):
    day: date
    place: int
    before: Decimal | None
    after: Decimal | None


def series_coded(code: str) -> MarketSeries:
    if code in PSE_SERIES:
        name, step = PSE_SERIES[code]
        return MarketSeries.objects.get_or_create(code=code, defaults={"name": name, "step": step})[0]
    series = MarketSeries.objects.filter(code=code).first()
    if series is None:
        raise Refusal("invalid_input", msg("There is no series of prices “%(code)s”.", code=code[:60]))
    return series


@transaction.atomic
def store_prices(
    *, series: MarketSeries, prices: PriceSeries, source: Message, corrects: bool = False, user: Any = None
) -> PriceVersion | None:
    """None if nothing is new. A gap in `prices` leaves a stored price alone; another price needs `corrects`."""
    if prices.days if series.is_monthly else prices.months:
        text = (
            msg("The series “%(name)s” takes one price for each month.", name=series.code)
            if series.is_monthly
            else msg("The series “%(name)s” takes prices by the hour or quarter-hour.", name=series.code)
        )
        raise Refusal("invalid_input", text)
    given = as_days(prices)
    before = _locked_days(series, given)
    after = {
        day: tuple(old if new is None else new for old, new in zip(before[day], own, strict=True))
        for day, own in given.items()
    }
    corrected = [one for one in _differences(before, after) if one.before is not None]
    if corrected and not corrects:
        raise _unconfirmed(series, corrected)
    return _add_version(series, before, after, source, user)


@transaction.atomic
def undo_version(*, version: PriceVersion, user: Any = None) -> PriceVersion | None:
    """Puts back what its days held before, as a version of its own."""
    own = latest_of(version.days.all())
    if _locked_days(version.series, own) != own:
        raise Refusal("invalid_input", msg("A later version has changed these days. Undo that one first."))
    older = StoredPrices.objects.filter(version__series=version.series, version__number__lt=version.number)
    earlier = latest_of(older.filter(day__range=(version.start, version.end)))
    source = msg("undoes version %(number)s", number=version.number)
    return _add_version(version.series, own, _on_days_of(own, earlier), source, user)


def _on_days_of(wanted: Days, found: Days) -> Days:
    return {day: found.get(day, (None,) * len(prices)) for day, prices in wanted.items()}


def _locked_days(series: MarketSeries, wanted: Days) -> Days:
    MarketSeries.objects.select_for_update(no_key=True).get(pk=series.pk)
    return _on_days_of(wanted, stored_days(series.code, Period(min(wanted), max(wanted)))) if wanted else {}


def _differences(before: Days, after: Days) -> Iterator[Difference]:
    for day in sorted(after):
        for place, (old, new) in enumerate(zip(before[day], after[day], strict=True)):
            if old != new:
                yield Difference(day, place, old, new)


def _unconfirmed(series: MarketSeries, corrected: list[Difference]) -> Refusal:
    def when(one: Difference) -> str:
        return (
            f"{one.day:%m.%Y}"
            if series.is_monthly
            else f"{start_of_quarter(one.day, one.place):%d.%m.%Y %H:%M}"
        )

    examples = join((join([f"{when(one)}:", one.before, "→", one.after]) for one in corrected[:3]), "; ")
    text = msg(
        "Prices that differ from the stored ones: %(count)s (%(examples)s). If they are right, confirm the correction.",
        count=len(corrected),
        examples=examples,
    )
    return Refusal("conflict", text, "unconfirmed_correction")


def _add_version(
    series: MarketSeries, before: Days, after: Days, source: Message, user: Any
) -> PriceVersion | None:
    differences = list(_differences(before, after))
    if not differences:
        return None
    corrected = [one.day for one in differences if one.before is not None]

    def last_day(day: date) -> date:
        return month_of(day).end if series.is_monthly else day

    by_month = (list(days) for _month, days in groupby(corrected, month_of))
    version = PriceVersion.objects.create(
        series=series,
        number=series.versions.count() + 1,
        user=user,
        source=source,
        start=differences[0].day,
        end=last_day(differences[-1].day),
        added=len(differences) - len(corrected),
        corrected=len(corrected),
        corrected_days=[[str(days[0]), str(last_day(days[-1]))] for days in by_month],
    )
    StoredPrices.objects.bulk_create(
        StoredPrices(version=version, day=day, prices=packed(after[day]))
        for day in dict.fromkeys(one.day for one in differences)
    )
    return version
