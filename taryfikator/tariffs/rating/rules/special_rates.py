"""Rules that send some of the energy, or some customers, to another rate."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import apportion, round_to, round_whole
from taryfikator.tariffs.rating.lines import Item
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.base import Rule
from taryfikator.tariffs.rating.rules.charges import price_per
from taryfikator.tariffs.rating.schema import Code, Number, Percent, param
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import CYCLES


def _split_off(item: Item, kwh: int, rate: Rate, clause: str, step: Message, **fields: Any) -> Iterator[Item]:
    """The item with so much of its energy at another rate."""
    if kwh < item.quantity or not kwh:
        yield item.changed(clause, step, quantity=item.quantity - kwh)
    if kwh:
        price = item.rate - item.sources[0].price + price_per(rate, item.unit)
        steps = tuple(rate.reason if one is item.sources[0].reason else one for one in item.steps)
        moved = replace(
            item, quantity=kwh, rate=price, steps=steps, sources=(rate, *item.sources[1:]), **fields
        )
        yield moved.changed(f"{clause}; {rate.clause}", step)


def _part_of(kwh: int, item: Item) -> int:
    """The item's share of energy that is known only for its zone over the whole period."""
    return apportion(kwh, {span: span.energy.kwh.get(item.zone, 0) for span in item.span.siblings})[item.span]


def _kwh_by_zone(span: Span) -> dict[str, int]:
    return {zone: sum(one.energy.kwh.get(zone, 0) for one in span.siblings) for zone in span.energy.kwh}


class BaselineRate(Rule):
    title = msg("Lower rate for use above a baseline")
    rule: Literal["baseline_rate"]
    charge: Code = param("Charge", "network_variable")
    zone: Code = param("Zone", "night")

    def settle_facts(self, span: Span, facts: dict[str, Any]) -> None:
        facts["baseline"] = "within"

    def adjusts(self, span: Span) -> bool:
        return True

    def adjust(self, item: Item) -> Iterator[Item]:
        if (item.code, item.zone) != (self.charge, self.zone):
            yield item
            return
        span, baseline = item.span, item.span.usage.baseline_kwh
        if baseline is None:
            raise Refusal(
                "incomplete_usage",
                msg(
                    "Group %(group)s needs the baseline (baseline_kwh), which is 0 for a new point.",
                    group=span.group_code,
                ),
                "baseline_kwh",
            )
        used = _kwh_by_zone(span)
        above = min(max(sum(used.values()) - round_whole(baseline), 0), used[self.zone])
        step = msg(
            "Use of %(used)s kWh against a baseline of %(baseline)s kWh puts %(above)s kWh at the lower rate.",
            used=Decimal(sum(used.values())),
            baseline=Decimal(round_whole(baseline)),
            above=Decimal(above),
        )
        rate = span.rate(self.charge, zone=self.zone, baseline="above")
        yield from _split_off(
            item, _part_of(above, item), rate, self.clause, step, detail=msg("above the baseline")
        )


class Resale(Rule):
    title = msg("Energy declared as resold")
    rule: Literal["resale"]
    own_use_price_set: Code = param("Price set of a reseller's own use")
    resale_price_set: Code = param("Price set of resold energy")

    def adjusts(self, span: Span) -> bool:
        return bool(span.usage.resold_kwh)

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code != "energy":
            yield item
            return
        span = item.span
        if item.price_set != self.own_use_price_set:
            raise Refusal(
                "not_eligible",
                msg(
                    "Only a reseller on price set %(code)s can declare resold energy.",
                    code=self.own_use_price_set,
                ),
            )
        resold = self._resold(span, _kwh_by_zone(span))
        step = msg("Declared as resold: %(kwh)s kWh.", kwh=Decimal(sum(resold.values())))
        rate = span.rate("energy", zone=item.zone, price_set=self.resale_price_set)
        kwh = _part_of(resold.get(item.zone, 0), item)
        yield from _split_off(
            item, kwh, rate, self.clause, step, detail=msg("resold"), price_set=self.resale_price_set
        )

    def _resold(self, span: Span, used: Mapping[str, int]) -> dict[str, int]:
        declared = span.usage.resold_kwh or 0
        if isinstance(declared, dict):
            resold = {zone: round_whole(kwh) for zone, kwh in declared.items()}
            fits = all(kwh <= used.get(zone, 0) for zone, kwh in resold.items())
        else:
            resold, fits = apportion(round_whole(declared), used), round_whole(declared) <= sum(used.values())
        if not fits:
            raise Refusal("invalid_input", msg("More energy is declared as resold than the meter shows."))
        return resold


class FirstYearUtilisation(Rule):
    title = msg("Use of contracted power in the first year")
    rule: Literal["first_year_utilisation"]
    utilisation: Number = param("Sm assumed until a year has passed", Decimal(0))

    def settle_facts(self, span: Span, facts: dict[str, Any]) -> None:
        if facts["utilisation"] is None:
            facts["utilisation"] = self.utilisation


class Prepaid(Rule):
    title = msg("Prepaid meter")
    serves_terms = ("prepaid",)
    rule: Literal["prepaid"]
    percent: Percent = param("Share of the subscription, per cent", Decimal(50))

    def settle_facts(self, span: Span, facts: dict[str, Any]) -> None:
        cycles = span.version.group(span.group_code).cycles
        if span.terms.prepaid and cycles:
            facts["cycle"] = max(cycles, key=list(CYCLES).index)

    def adjusts(self, span: Span) -> bool:
        return span.terms.prepaid

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code == "subscription":
            step = msg(
                "Prepaid meter: %(percent)s%% of %(rate)s, the rate of the longest cycle.",
                percent=self.percent,
                rate=item.rate,
            )
            item = item.changed(self.clause, step, rate=item.rate * self.percent / 100)
        yield item


class SpecialCustomer(Rule):
    title = msg("Special customer's quality rate")
    serves_terms = ("special_customer",)
    rule: Literal["special_customer"]

    def adjusts(self, span: Span) -> bool:
        return span.terms.special_customer

    def adjust(self, item: Item) -> Iterator[Item]:
        if item.code == "quality":
            coefficient = item.span.terms.special_coefficient
            if coefficient is None:
                coefficient = item.span.figure("special_coefficient").price
            step = msg("Special customer: %(rate)s × %(factor)s.", rate=item.rate, factor=coefficient)
            rate = round_to(Fraction(item.rate) * Fraction(coefficient), 2 if item.unit == "MWh" else 4)
            item = item.changed(self.clause, step, rate=rate)
        yield item
