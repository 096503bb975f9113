"""Rules that raise or extend the fixed charge for contracted power."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from taryfikator.common.messages import msg
from taryfikator.common.numbers import trimmed
from taryfikator.common.periods import DAY, Period
from taryfikator.tariffs.rating.lines import Item
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.rules.charges import monthly_item, months_by_days
from taryfikator.tariffs.rating.schema import Number, param
from taryfikator.tariffs.rating.spans import Span


class PowerReduction(Rule):
    title = msg("Surcharge after contracted power is reduced")
    serves_terms = ("power_reduced",)
    rule: Literal["power_reduction"]
    percent: Number = param("Surcharge, per cent", Decimal(10))

    def adjusts(self, span: Span) -> bool:
        return span.terms.power_reduced

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code == "network_fixed":
            step = msg(
                "Power was reduced, so %(rate)s rises by %(percent)s%%.", rate=item.rate, percent=self.percent
            )
            item = item.changed(self.clause, step, rate=item.rate * (100 + self.percent) / 100)
        yield item


class SummingMeter(Rule):
    title = msg("Summing meter")
    serves_terms = ("summing_meter",)
    rule: Literal["summing_meter"]
    factor: Number = param("Factor on the fixed charge", Decimal(1))

    def adjusts(self, span: Span) -> bool:
        return span.terms.summing_meter and self.factor != 1

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code == "network_fixed":
            step = msg("Summing meter: %(rate)s × %(factor)s.", rate=item.rate, factor=self.factor)
            item = item.changed(self.clause, step, rate=item.rate * self.factor)
        yield item


class Reliability(Rule):
    title = msg("Increased reliability of supply")
    serves_terms = ("reliability_percent",)
    rule: Literal["reliability"]
    charges: Codes = param("Charges", ("network_fixed",))

    def adjusts(self, span: Span) -> bool:
        return bool(span.terms.reliability_percent)

    def adjust(self, item: Item) -> Iterator[Item]:
        yield item
        if item.code not in self.charges:
            return
        usage, percent = item.span.usage, item.span.terms.reliability_percent or 0
        step = msg("The contract adds %(percent)s%% of %(rate)s.", percent=percent, rate=item.rate)
        surcharge = item.changed(self.clause, step, rate=item.rate * percent / 100, detail=self.title)
        if lost_hours := int(usage.reliability_shortfall_hours or 0):
            hours = len(item.span.whole_period.hours)
            scale = (
                100 if usage.reliability_shortfall_percent is None else usage.reliability_shortfall_percent
            )
            lost = Fraction(min(lost_hours, hours), hours) * Fraction(scale) / 100
            step = msg(
                "Reliability was %(scale)s%% lower for %(lost)s of %(hours)s hours, which are not charged.",
                scale=trimmed(scale),
                lost=lost_hours,
                hours=hours,
            )
            surcharge = surcharge.changed(self.clause, step, quantity=item.quantity * (1 - lost))
        yield surcharge


class OrderedPowerToYearEnd(Rule):
    title = msg("Fixed charge to the end of the ordered year")
    rule: Literal["ordered_power_to_year_end"]

    def looks_at_use(self, span: Span) -> bool:
        return False

    def items(self, span: Span) -> Iterator[Item]:
        last_day = span.period.end
        rest = Period(last_day + DAY, date(last_day.year, 12, 31))
        if span.terms.end == last_day and not span.terms.successor_takes_over and rest.days > 0:
            item = monthly_item(span, span.rate("network_fixed"), *months_by_days(rest), self.clause)
            item.detail = msg("to the end of the ordered year")
            yield item
