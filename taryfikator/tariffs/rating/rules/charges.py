"""The ordinary charges: a rate times energy, or times months."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Literal

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import Period, days_in_month, month_of
from taryfikator.tariffs.rating.agreed import agreed_by, agreed_energy
from taryfikator.tariffs.rating.law import SUBSCRIPTION, subscription_ended
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.quality import quality_clock, zone_kwh
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.schema import Code, param
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import CONTRACT, KWH_IN, QUALITY

MonthCount = Literal["days", "whole"]
MONTHLY_UNITS = ("month", "kW-month", "MW-month")


def in_units(rate: Rate, *units: str) -> Rate:
    if rate.unit not in units:
        raise Refusal(
            "missing_rate",
            msg(
                "%(name)s (point %(clause)s) is given per %(unit)s, but its rule needs: %(units)s.",
                name=rate.name,
                clause=rate.clause,
                unit=rate.unit,
                units=", ".join(units),
            ),
        )
    return rate


def price_per(rate: Rate, unit: str) -> Decimal:
    """A price of energy, restated per kWh or MWh."""
    price = in_units(rate, *KWH_IN).price
    return price if rate.unit == unit else price.scaleb(3 if unit == "MWh" else -3)


def is_waived(charge: str, span: Span) -> bool:
    if charge == SUBSCRIPTION and subscription_ended(span.version, span.figures, span.period.start):
        return True
    return any(rule.waives(charge, span) for rule in span.rules_with("waives"))


class PerEnergy(Rule):
    title = msg("Charge on energy")
    rule: Literal["per_energy"]
    charge: Code = param("Charge")
    by_zone: bool = param("A line for each zone", False)
    plus: Codes = param("Rates added to it on the same line", ())

    def looks_at_use(self, span: Span) -> bool:
        return self.charge == QUALITY and quality_clock(span) is not None

    def items(self, span: Span) -> Iterator[Item]:
        if is_waived(self.charge, span):
            return
        if self.charge == "energy" and (span.terms.prices or span.terms.index):
            yield from agreed_energy(span)
        elif self.charge == QUALITY and (clock := quality_clock(span)):
            by_zone, source = zone_kwh(span, clock)
            for zone, kwh in by_zone.items():
                rate = in_units(span.quality_rate(zone), *KWH_IN)
                yield Item.at(span, rate, kwh, source, zone=zone, clause=cite(self.clause, rate.clause))
        else:
            for zone, kwh in span.energy.kwh.items() if self.by_zone else [("", span.energy.total)]:
                yield self.item(span, zone, kwh)

    def item(self, span: Span, zone: str, kwh: Fraction | int) -> Item:
        rate = in_units(span.rate(self.charge, zone=zone), *KWH_IN)
        item = Item.at(span, rate, kwh, span.energy.source, zone=zone, clause=cite(self.clause, rate.clause))
        item.price_set, item.metered = span.facts["price_set"], True
        for code in self.plus:
            extra = span.rate(code, zone=zone)
            price = price_per(extra, rate.unit)
            step = msg(
                "%(name)s is added: %(rate)s + %(extra)s.", name=extra.name, rate=item.rate, extra=price
            )
            item = item.changed(extra.clause, step, rate=item.rate + price, sources=(*item.sources, extra))
        return item


class QualityFee(Rule):
    """A charge on energy whose zones are its own, and not the group's."""

    title = msg("Quality rate in zones")
    rule: Literal["quality_fee"]
    calendar: Code | None = param("Calendar of its zones, unless the statutory figures give them", None)

    @property
    def charge(self) -> str:
        return QUALITY

    @cached_property
    def per_energy(self) -> PerEnergy:
        return PerEnergy(rule="per_energy", charge=QUALITY, clause=self.clause)

    def looks_at_use(self, span: Span) -> bool:
        return self.per_energy.looks_at_use(span)

    def items(self, span: Span) -> Iterator[Item]:
        return self.per_energy.items(span)


class PerMonth(Rule):
    title = msg("Monthly charge")
    rule: Literal["per_month"]
    charge: Code = param("Charge")
    count: MonthCount = param("Months are counted", "days")
    per_metering_system: bool = param("For each metering system", False)
    per_customer: bool = param("Once for a customer", False)

    def looks_at_use(self, span: Span) -> bool:
        return False

    def items(self, span: Span) -> Iterator[Item]:
        is_agreed = self.charge == "trade_fee" and span.terms.replaces_trade_fee
        if not (is_waived(self.charge, span) or (is_agreed and not span.rule(TradeFee))):
            for part, months, step in count_months(span, self.count):
                yield self.item(part, months, step)

    def item(self, span: Span, months: Fraction, step: Message) -> Item:
        item = monthly_item(span, span.rate(self.charge), months, step, self.clause)
        count = min(span.terms.subscriptions, 1) if self.per_customer else span.terms.subscriptions
        if (self.per_metering_system or self.per_customer) and count != 1:
            step = msg("Number of subscriptions: %(count)s.", count=count)
            return item.changed(self.clause, step, quantity=item.quantity * count)
        return item


def monthly_item(span: Span, rate: Rate, months: Fraction, step: Message, clause: str) -> Item:
    clause = cite(clause, rate.clause)
    if in_units(rate, *MONTHLY_UNITS).unit == "month":
        return Item.at(span, rate, months, step, clause=clause)
    power = msg("Contracted power: %(power)s kW.", power=span.power_kw)
    return Item.at(span, rate, months * Fraction(span.power_kw), step, power, clause=clause)


def months_by_days(period: Period) -> tuple[Fraction, Message]:
    parts = [(part.days, days_in_month(part.start)) for part in period.by_month()]
    terms = [f"{days}/{length}" for days, length in parts if days < length]
    if whole := len(parts) - len(terms):
        terms.append(str(whole))
    step = msg(
        "Months from %(start)s to %(end)s: %(sum)s.",
        start=period.start,
        end=period.end,
        sum=" + ".join(terms),
    )
    return period.months, step


def count_months(span: Span, count: MonthCount) -> Iterator[tuple[Span, Fraction, Message]]:
    if count == "days":
        yield span, *months_by_days(span.period)
        return
    whole = span.whole_period
    spans = span.siblings + span.siblings[-1].rest_of_month
    for part in (span, *span.rest_of_month):
        months, names = Fraction(0), []
        for piece in part.period.by_month():
            month = month_of(piece.start)
            if not whole.holds(max(month.start, span.terms.start or date.min)):
                continue
            # The first and last spans stand in for days of the month that nothing else covers.
            start = month.start if part is spans[0] else piece.start
            end = month.end if part is spans[-1] else piece.end
            months += Fraction(Period(start, end).days, month.days)
            names.append(f"{month.start:%m.%Y}")
        if months:
            yield (
                part,
                months,
                msg("Due in full for each calendar month: %(months)s.", months=join(names, ", ")),
            )


class TradeFee(Rule):
    title = msg("Trade fee set by the contract")
    serves_terms = ("trade_fee",)
    rule: Literal["trade_fee"]
    count: MonthCount = param("Months are counted", "days")
    with_distribution: bool = param("Also under a comprehensive contract", False)

    @property
    def charge(self) -> str:
        return "trade_fee"

    def looks_at_use(self, span: Span) -> bool:
        return False

    def items(self, span: Span) -> Iterator[Item]:
        fee = span.terms.trade_fee
        if fee and (self.with_distribution or not span.distributes):
            for part, months, step in count_months(span, self.count):
                steps = (step, agreed_by(span))
                yield Item(
                    part,
                    self.charge,
                    months,
                    "month",
                    fee,
                    self.clause,
                    steps,
                    gross=span.version.gross_prices and self is not AGREED_TRADE_FEE,
                )


# Serves where the sales tariff has no such rule.
AGREED_TRADE_FEE = TradeFee(rule="trade_fee", clause=CONTRACT, with_distribution=True)


class ExciseAdded(Rule):
    title = msg("Excise added to the price")
    rule: Literal["excise_added"]

    def adds_excise(self) -> bool:
        return True


class StatutoryRates(Rule):
    """A statutory figure in force replaces the printed rate, so that its change needs no new version."""

    title = msg("Rates that follow the statutory figures")
    rule: Literal["statutory_rates"]
    charges: Codes = param("Charges")
