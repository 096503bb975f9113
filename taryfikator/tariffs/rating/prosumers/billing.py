"""Net-billing on a bill: what the energy fed in is worth, and how much of the bill the deposit may pay."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import groupby
from operator import mul

from taryfikator.common.numbers import ZERO, apportion, round_money
from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.tariffs.rating.lines import Bill, Item, sum_vat
from taryfikator.tariffs.rating.prosumers.deposit import Credit, Deposit, Deposited, Turn, run_deposit
from taryfikator.tariffs.rating.prosumers.netting import days_of, fed_in_kwh, hourly_fed_in
from taryfikator.tariffs.rating.prosumers.store import Store
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.series import PriceSeries, month_price, quarter_prices
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import HOURLY_NET_BILLING, KWH_IN, RCE, RCEM

PAID_CHARGES = ("energy", "excise")


def deposit_of(
    lead: Sequence[Span], items: Sequence[Item], bill: Bill, store: Store | None, *, final: bool
) -> Deposit | None:
    """Only the seller keeps one."""
    usage = lead[0].usage
    if not lead[0].sells_energy or not (usage.deposit or any(span.terms.is_net_billing for span in lead)):
        return None
    parts = [list(alike) for _key, alike in groupby(lead, lambda span: (_month(span), span.terms.settlement))]
    moved_at = max(
        (place for place, one in enumerate(parts, 1) if not one[0].terms.is_net_billing), default=0
    )
    turns = []
    for place, (spans, owed) in enumerate(zip(parts, _owed(parts, items, bill), strict=True)):
        credits = []
        if not usage.provisional and spans[0].terms.is_net_billing:
            if store and store.moved_kwh and place == moved_at:
                credits.append(_moved(spans[0], store.moved_kwh))
            credits.append(_credit(spans))
        turns.append(Turn(days_of(spans), credits, owed, spans[-1].terms.deposit_same_month))
    is_hourly = (
        next((span.terms.settlement for span in lead if span.terms.is_net_billing), "") == HOURLY_NET_BILLING
    )
    earlier = [
        one.model_copy(update={"hourly": is_hourly}) if one.hourly is None else one for one in usage.deposit
    ]
    return run_deposit(earlier, turns, partial(refund_percent, lead[0].figures), final=final)


def _month(span: Span) -> date:
    return span.period.start.replace(day=1)


def _factor(span: Span, month: date) -> Decimal:
    return span.figures.figure("deposit_factor", month).price


def _credit(spans: Sequence[Span]) -> Credit:
    """A month in which nothing was fed in needs no price."""
    first, month = spans[0], _month(spans[0])
    if first.terms.settlement == HOURLY_NET_BILLING:
        value = round_money(sum(map(_hourly_worth, spans)))
        return Credit(month, Decimal(fed_in_kwh(spans)), None, value, _factor(first, month), hourly=True)
    kwh = Decimal(fed_in_kwh(spans))
    price = month_price(first.usage.series, RCEM, month) if kwh else None
    return Credit(month, kwh, price, _worth(kwh, price), _factor(first, month), hourly=False)


def _worth(kwh: Decimal, per_mwh: Decimal | None) -> Decimal:
    return round_money(kwh * max(per_mwh or Decimal(0), Decimal(0)) / 1000)


def _hourly_worth(span: Span) -> Fraction:
    hourly = hourly_fed_in(span).tolist()
    prices = hourly_prices(span.usage.series, span.period) if any(hourly) else ()
    return Fraction(sum(map(mul, prices, hourly))) / 1_000_000


def hourly_prices(series: Mapping[str, PriceSeries], period: Period) -> list[Decimal]:
    """An hour's energy is split equally among its quarters, and a negative price counts as zero."""
    prices = [max(price, ZERO) for price in quarter_prices(series, RCE, period)]
    return [sum(prices[first : first + 4], ZERO) / 4 for first in range(0, len(prices), 4)]


def refund_percent(figures: RateTable, part: Deposited) -> Decimal:
    return figures.figure(
        "deposit_refund_hourly" if part.hourly else "deposit_refund_monthly", part.month
    ).price


def _moved(first: Span, kwh: int) -> Credit:
    """The store is valued at the price of the month before net-metering's last (art. 4c ust. 9 and 10)."""
    month = (first.period.start - DAY).replace(day=1)
    price = month_price(first.usage.series, RCEM, add_months(month, -1))
    value = _worth(Decimal(kwh), price)
    return Credit(month, Decimal(kwh), price, value, _factor(first, month), hourly=False, from_store=True)


def _owed(parts: Sequence[Sequence[Span]], items: Sequence[Item], bill: Bill) -> list[Decimal]:
    """The printed lines with their VAT, shared among the months by what each one's energy costs."""
    gross = sum(one.gross for one in sum_vat(line for line in bill.lines if line.code in PAID_CHARGES))
    place_of = {span.period: place for place, spans in enumerate(parts) for span in spans}
    costs = dict.fromkeys(range(len(parts)), Fraction(0))
    for item in items:
        if item.code in PAID_CHARGES and item.unit in KWH_IN:
            span, cost = item.span, item.quantity * Fraction(item.rate) / KWH_IN[item.unit]
            if item.code == "energy":
                cost *= 1 - Fraction(span.terms.discount_percent or 0) / 100
            costs[place_of[span.period]] += cost * (1 if item.gross else 1 + Fraction(span.vat.price) / 100)
    shares = apportion(
        max(int(gross * 100), 0), {place: max(cost, Fraction(0)) for place, cost in costs.items()}
    )
    return [Decimal(grosze).scaleb(-2) for grosze in shares.values()]
