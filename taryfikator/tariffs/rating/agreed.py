"""What a contract agrees in place of the sales tariff: prices, an index, a discount, and excise on top."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_to, trimmed
from taryfikator.tariffs.rating.excise import adds_excise, excise_item, is_energy_sold
from taryfikator.tariffs.rating.lines import Item, alike_items, make_bill
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.series import NO_PRICES, month_price, quarter_prices
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.terms import Index
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, CONTRACT, ZONES

PRICE_PLACES = 5


def check_agreed(spans: Sequence[Span]) -> None:
    """`spans` are the same days under each tariff, the sales tariff last."""
    sale = spans[-1]
    terms = sale.terms
    if not terms.has_agreed_prices:
        return
    if not sale.sells_energy or all(getattr(rule, "charge", "") != "energy" for rule in sale.rules):
        raise Refusal("not_eligible", msg("Agreed prices need a tariff under which energy is sold."))
    if terms.prices and terms.index:
        raise Refusal("invalid_input", msg("Give prices by zone or a market price, not both."))
    if terms.index and terms.prepaid:
        raise Refusal("not_eligible", msg("Energy bought in advance cannot follow a market price."))
    known = {*ZONES, *(zone for calendar in sale.version.calendars for zone in calendar.zones)}
    for zone in terms.prices or ():
        if zone not in known:
            text = msg("Group %(group)s has no zone %(zone)s.", group=sale.group_code, zone=zone)
            raise Refusal("invalid_input", text)
    for zone in sale.zone_clock.calendar.zones if terms.prices else ():
        _agreed_price(sale, zone)


def agreed_by(span: Span) -> Message:
    if span.terms.offer:
        return msg("The rate is set by the offer “%(offer)s”.", offer=span.terms.offer)
    return msg("The rate is set by the contract.")


def agreed_energy(span: Span) -> Iterator[Item]:
    if span.terms.index:
        yield _indexed(span, span.terms.index)
        return
    for zone, kwh in span.energy.kwh.items():
        rate = Rate(charge="energy", value=_agreed_price(span, zone), unit="kWh", clause=CONTRACT)
        steps = (span.energy.source, agreed_by(span))
        item = Item(span, "energy", kwh, "kWh", rate.price, CONTRACT, steps, (rate,), zone)
        item.price_set, item.metered = span.facts["price_set"], True
        yield item


def _agreed_price(span: Span, zone: str) -> Decimal:
    """The price for the whole day serves a zone that has none of its own."""
    prices = span.terms.prices or {}
    price = prices.get(zone, prices.get(ALL_DAY))
    if price is None:
        text = msg(
            "No price is agreed for the zone “%(zone)s” of group %(group)s. "
            "Enter it in the contract's agreed prices, or in its offer.",
            zone=span.version.zone_name(zone),
            group=span.group_code,
        )
        raise Refusal("missing_rate", text, "missing_agreed_price")
    return price


def _indexed(span: Span, index: Index) -> Item:
    """A span lies within one month. The month's spans share one average, and so make one line."""
    if span.usage.resold_kwh:
        raise Refusal("not_eligible", msg("Energy at a market price cannot be declared as resold."))
    month = f"{span.period.start:%m.%Y}"
    if span.usage.series.get(index.series, NO_PRICES).months:
        price = month_price(span.usage.series, index.series, span.period.start)
        average = Fraction(_held(price, index.floor, index.cap))
        step = msg("The price of the series “%(name)s”: %(price)s zł/MWh.", name=index.series, price=price)
    else:
        together = [
            one for one in span.siblings if f"{one.period.start:%m.%Y}" == month and one.terms.index == index
        ]
        average = _weighted_average(together, index)
        step = msg(
            "The average of the series “%(name)s”, weighted by use: %(price)s zł/MWh.",
            name=index.series,
            price=trimmed(average, 4),
        )
    held = Fraction(_held(average, index.average_floor, index.average_cap))
    rate = round_to((held + Fraction(index.margin)) / 1000, PRICE_PLACES)
    margin = msg("The margin is %(margin)s zł/MWh.", margin=index.margin)
    steps = (span.energy.source, step, *_limits(index), margin, agreed_by(span))
    detail = msg("market price for %(month)s", month=month)
    item = Item(span, "energy", span.energy.total, "kWh", rate, CONTRACT, steps, detail=detail)
    item.price_set = span.facts["price_set"]
    return item


def _held(price: Decimal | Fraction, floor: Decimal | None, cap: Decimal | None) -> Decimal | Fraction:
    if floor is not None and price < floor:
        return floor
    return cap if cap is not None and price > cap else price


def _limits(index: Index) -> Iterator[Message]:
    if index.floor is not None:
        yield msg("Each price counts as at least %(limit)s zł/MWh.", limit=index.floor)
    if index.cap is not None:
        yield msg("Each price counts as at most %(limit)s zł/MWh.", limit=index.cap)
    if index.average_floor is not None:
        yield msg("The average counts as at least %(limit)s zł/MWh.", limit=index.average_floor)
    if index.average_cap is not None:
        yield msg("The average counts as at most %(limit)s zł/MWh.", limit=index.average_cap)


def _weighted_average(spans: Sequence[Span], index: Index) -> Fraction:
    """With no use at all, the plain average."""
    prices = [
        _held(price, index.floor, index.cap)
        for span in spans
        for price in quarter_prices(span.usage.series, index.series, span.period)
    ]
    weights = [weight for span in spans for weight in _quarterly_use(span)]
    if not any(weights):
        weights = [1] * len(prices)
    return Fraction(sum(map(mul, prices, weights))) / sum(weights)


def _quarterly_use(span: Span) -> list[int]:
    """In quarters of a Wh, so that an hour splits exactly. A prosumer's use is known only by the netted hour."""
    profile, hourly = span.usage.profile, span.energy.hourly
    if profile is None or hourly is None:
        text = msg("A price that changes every quarter-hour can be billed only from a profile.")
        raise Refusal("incomplete_usage", text)
    if profile.minutes == 15 and not span.terms.is_netted:
        return (profile.intervals(span.period) * 4).tolist()
    return np.repeat(hourly, 4).tolist()


def with_discount_and_excise(items: list[Item], spans: Sequence[Span]) -> list[Item]:
    """One tariff's items, once every rule has had its say on the energy."""
    if not any(span.terms.discount_percent or adds_excise(span) for span in spans):
        return items
    energy = list(filter(is_energy_sold, items))
    added = [*_discounts(energy), *(item for span in spans for item in _added_excise(span, energy))]
    after = max((place for place, item in enumerate(items, 1) if item.code == "energy"), default=0)
    return [*items[:after], *added, *items[after:]]


def _discounts(energy: Sequence[Item]) -> Iterator[Item]:
    """Off the amounts as printed. The quantity is in złoty, so it adds no kWh."""
    for percent in filter(None, dict.fromkeys(item.span.terms.discount_percent for item in energy)):
        discounted = [item for item in energy if item.span.terms.discount_percent == percent]
        for parts in alike_items(discounted, taxed=True).values():
            amount = max(Fraction(make_bill(parts).lines[0].amount), Fraction(0))
            for part in parts:
                yield Item(
                    part.span,
                    "energy",
                    -amount if part is parts[0] else 0,
                    "PLN",
                    percent.scaleb(-2),
                    CONTRACT,
                    (msg("%(percent)s%% off the amount for energy.", percent=percent), agreed_by(part.span)),
                    detail=msg("discount of %(percent)s%%", percent=percent),
                    gross=part.gross,
                )


def _added_excise(span: Span, energy: Sequence[Item]) -> Iterator[Item]:
    own = [item for item in energy if item.span is span]
    # Resold energy has a price set of its own, and bears no excise.
    used = [item for item in own if item.price_set == span.facts["price_set"]]
    if used and (clause := adds_excise(span)):
        step = msg("The price of energy leaves excise out.")
        item = excise_item(span, sum(item.quantity for item in used), clause, step)
        item.metered = all(one.metered for one in own) and item.quantity == span.energy.total
        yield item
