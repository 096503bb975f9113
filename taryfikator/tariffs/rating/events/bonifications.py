"""Credits for poor quality of energy or service."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_money
from taryfikator.tariffs.rating.events.base import Event, given, not_provided_for
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules import one_off
from taryfikator.tariffs.rating.rules.charges import price_per
from taryfikator.tariffs.rating.schema import Code, Number
from taryfikator.tariffs.rating.spans import SomeRule, Span
from taryfikator.tariffs.rating.vocabulary import GROUNDS, Voltage, name_of


class Bonification(Event):
    ground: Code
    voltage: Voltage | None = None
    deviation_percent: Number | None = None
    day_kwh: Number | None = None
    hours: Annotated[Number, Field(le=25)] | None = None
    undelivered_kwh: Number | None = None
    days: Annotated[int, Field(ge=0, le=36_600)] | None = None

    def items(self, span: Span) -> Iterator[Item]:
        if self.ground == "voltage":
            yield from self._voltage(span, self._rule(span, one_off.VoltageBonification))
        elif self.ground == "outage":
            yield self._outage(span, self._rule(span, one_off.OutageBonification))
        else:
            yield self._standard(span, self._rule(span, one_off.ServiceStandards))

    def _rule(self, span: Span, kind: type[SomeRule]) -> SomeRule:
        rule = span.rule(kind)
        if rule is None:
            raise not_provided_for(span, name_of(self.ground, GROUNDS))
        return rule

    def _credit(
        self,
        span: Span,
        rule: one_off.Bonification,
        source: Rate,
        quantity: Fraction,
        price: Decimal,
        step: Message,
    ) -> Item:
        item = Item.at(
            span, source, quantity, code="bonification", rate=-price, detail=name_of(self.ground, GROUNDS)
        )
        item.steps = (step,)
        item.clause = cite(rule.clause, source.clause) if source in span.version.rates else rule.clause
        if rule.unconfirmed:
            formula = Rate(
                charge="bonification", value=price, unit=source.unit, clause=rule.clause, unconfirmed=True
            )
            item.sources += (formula,)
        return item

    def _at_market_price(
        self, span: Span, rule: one_off.Bonification, kwh: Fraction, times: Decimal, how: Message
    ) -> Item:
        market = span.figure("market_price")
        price = price_per(market, "kWh")
        step = msg(
            "%(how)s Priced at %(times)s × Crk, which is %(price)s zł/kWh.", how=how, times=times, price=price
        )
        item = self._credit(span, rule, market, kwh, price * times, step)
        item.unit, item.gross = "kWh", False
        return item

    def _voltage(self, span: Span, rule: one_off.VoltageBonification) -> Iterator[Item]:
        deviation, kwh = given(self.deviation_percent, "deviation_percent"), given(self.day_kwh, "day_kwh")
        values = {"deviation": deviation, "threshold": rule.threshold_percent, "kwh": kwh}
        if deviation <= rule.threshold_percent:
            how = msg("(%(deviation)s%% / %(threshold)s%%)² × the day's %(kwh)s kWh.", **values)
            share = (Fraction(deviation) / Fraction(rule.threshold_percent)) ** 2
            yield self._at_market_price(span, rule, share * Fraction(kwh), Decimal(1), how)
            return
        how = msg(
            "A deviation of %(deviation)s%% is above %(threshold)s%%: all the day's %(kwh)s kWh.", **values
        )
        yield self._at_market_price(span, rule, Fraction(kwh), Decimal(1), how)
        hourly, hours = span.rate("bonification", ground="voltage"), given(self.hours, "hours")
        step = msg("Hours with the voltage outside its limits: %(hours)s.", hours=hours)
        yield self._credit(span, rule, hourly, Fraction(hours), hourly.price, step)

    def _outage(self, span: Span, rule: one_off.OutageBonification) -> Item:
        kwh = given(self.undelivered_kwh, "undelivered_kwh")
        times = (
            rule.low_voltage_multiplier if given(self.voltage, "voltage") == "low" else rule.other_multiplier
        )
        return self._at_market_price(
            span, rule, Fraction(kwh), times, msg("Undelivered: %(kwh)s kWh.", kwh=kwh)
        )

    def _standard(self, span: Span, rule: one_off.ServiceStandards) -> Item:
        wage = None
        if source := span.find_rate("bonification", ground=self.ground):
            price, step = source.price, msg("The amount is printed in the tariff.")
        elif (source := span.find_rate("wage_divisor", ground=self.ground)) and source.value:
            wage = span.figure_at_approval("average_wage")
            price = round_money(Fraction(wage.price) / Fraction(source.price))
            step = msg(
                "1/%(divisor)s of the average wage of %(wage)s zł.", divisor=source.price, wage=wage.price
            )
        else:
            raise not_provided_for(span, name_of(self.ground, GROUNDS))
        count = given(self.days, "days") if source.unit == "day" else 1
        item = self._credit(span, rule, source, Fraction(count), price, step)
        item.sources += (wage,) if wage else ()
        return item
