"""A prosumer's hours before and after netting, which the seller must show (the OZE act, art. 4 ust. 6 and 6a)."""

from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from taryfikator.common.errors import Refusal
from taryfikator.common.numbers import round_to
from taryfikator.common.periods import WARSAW, Period, month_of
from taryfikator.common.tables.writing import Worksheet, write_workbook
from taryfikator.customers.models import Contract, ProfileMonth
from taryfikator.customers.profiles import assemble, to_hourly, unpack
from taryfikator.customers.supply import terms_on
from taryfikator.tariffs.market.stored import MarketPrices
from taryfikator.tariffs.rating.profile import GAP
from taryfikator.tariffs.rating.prosumers.billing import hourly_prices
from taryfikator.tariffs.rating.series import month_price
from taryfikator.tariffs.rating.vocabulary import HOURLY_NET_BILLING, MONTHLY_NET_BILLING, RCE, RCEM


class Hour(NamedTuple):
    """In kWh, and None where the meter sent nothing. `price` is what energy fed in is worth, in zł/MWh."""

    start: datetime
    taken: Decimal | None
    fed_in: Decimal | None
    price: Decimal | None

    @property
    def net_taken(self) -> Decimal | None:
        return _surplus(self.taken, self.fed_in)

    @property
    def net_fed_in(self) -> Decimal | None:
        return _surplus(self.fed_in, self.taken)

    @property
    def value(self) -> Decimal | None:
        kwh = self.net_fed_in
        return None if kwh is None or self.price is None else round_to(kwh * self.price / 1000, 4)


def _surplus(one: Decimal | None, other: Decimal | None) -> Decimal | None:
    return None if one is None or other is None else max(one - other, Decimal("0.000"))


def _own_days(contract: Contract) -> Period:
    """The point's other days are other people's."""
    return Period(contract.start, contract.end or date.max)


def last_day_with_hours(contract: Contract) -> date | None:
    own = _own_days(contract)
    rows = ProfileMonth.objects.filter(
        point=contract.point_id,
        channel="kwh",
        replaced_at=None,
        month__range=(own.start.replace(day=1), own.end),
    )
    if (row := rows.order_by("month").last()) is None:
        return None
    hour = month_of(row.month).hours.start + int(
        (to_hourly(unpack(row), row.minutes) >= 0).nonzero()[0].max(initial=0)
    )
    return max(min(datetime.fromtimestamp(hour * 3600, WARSAW).date(), own.end), own.start)


def hours_of(contract: Contract, days: Period) -> list[Hour]:
    period = days.overlap(_own_days(contract))
    rows = ProfileMonth.objects.filter(
        point=contract.point_id, replaced_at=None, month__range=(days.start.replace(day=1), days.end)
    )
    if (
        period is None
        or (profile := assemble(rows.filter(channel__in=["kwh", "export_kwh"]), period)) is None
    ):
        return []
    taken, fed_in = (
        [None] * len(period.hours)
        if series is None
        else [
            None if wh == GAP else Decimal(wh).scaleb(-3)
            for wh in to_hourly(series, profile.minutes).tolist()
        ]
        for series in (profile.kwh, profile.export_kwh)
    )
    market = MarketPrices()
    prefetch_related_objects([contract], "terms")
    prices = [price for day in period.each_day() for price in _prices(contract, day, market)]
    starts = (datetime.fromtimestamp(hour * 3600, WARSAW) for hour in period.hours)
    return list(map(Hour, starts, taken, fed_in, prices))


def _prices(contract: Contract, day: date, market: MarketPrices) -> list[Decimal | None]:
    """None under net-metering, and while a price is not out yet."""
    whole = Period(day, day)
    with suppress(Refusal):
        scheme = terms_on(contract, day).settlement
        if scheme == HOURLY_NET_BILLING:
            return list(hourly_prices(market.named([RCE], whole), whole))
        if scheme == MONTHLY_NET_BILLING:
            return [month_price(market.named([RCEM], whole), RCEM, day)] * len(whole.hours)
    return [None] * len(whole.hours)


def hours_workbook(hours: list[Hour]) -> bytes:
    headings = [
        _("Day"),
        _("Hour"),
        _("Taken before netting, kWh"),
        _("Fed in before netting, kWh"),
        _("Taken after netting, kWh"),
        _("Fed in after netting, kWh"),
        _("Price, zł/MWh"),
        _("Value of the energy fed in, zł"),
    ]
    rows = (
        [
            one.start.date(),
            f"{one.start:%H:%M %z}",
            *one[1:3],
            one.net_taken,
            one.net_fed_in,
            one.price,
            one.value,
        ]
        for one in hours
    )
    return write_workbook(Worksheet(_("Hourly data"), headings, rows))
