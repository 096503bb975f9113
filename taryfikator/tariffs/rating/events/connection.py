"""Connection fees."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Self

from pydantic import model_validator

from taryfikator.common.messages import msg
from taryfikator.common.numbers import trimmed
from taryfikator.tariffs.rating.conditions import undecided_facts
from taryfikator.tariffs.rating.events.base import Event, amount_of, given, lump_sum, not_provided_for
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.rules.one_off import ConnectionFee, OwnDocumentation
from taryfikator.tariffs.rating.schema import Invalid, Number
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ConnectionGroup, Voltage

VOLTAGE_OF_GROUP = {"I": "high", "II": "high", "III": "medium", "IV": "low", "V": "low"}


class Connection(Event):
    connection_group: ConnectionGroup
    voltage: Voltage | None = None
    purpose: Literal[
        "consumption",
        "charging",
        "storage",
        "micro_installation",
        "renewable",
        "cogeneration",
        "source",
        "network",
    ] = "consumption"
    line: Literal["cable", "overhead"] | None = None
    power_kw: Number | None = None
    installed_kw: Number | None = None
    length_m: Number | None = None
    outlay: Number | None = None
    agreed_fee: Number | None = None
    previous_power_kw: Number | None = None
    rebuild: bool = False
    to_three_phases: bool = False
    existing_network: bool = False
    reserve: bool = False
    additional: bool = False
    outside_plan: bool = False
    own_documentation: bool = False

    @model_validator(mode="after")
    def _something_to_do(self) -> Self:
        if self.previous_power_kw is not None and not self.rebuild and self.added_kw <= 0:
            raise Invalid(msg("power_kw must be above previous_power_kw, unless the connection is rebuilt"))
        return self

    @property
    def added_kw(self) -> Decimal:
        return (self.power_kw or Decimal(0)) - (self.previous_power_kw or 0)

    @property
    def facts(self) -> dict[str, Any]:
        more_power = self.previous_power_kw is not None and self.added_kw > 0
        if self.rebuild:
            work = "rebuild_and_increase" if more_power else "rebuild"
        else:
            work = "increase" if more_power else "new"
        return dict(self) | {
            "work": work,
            "voltage": VOLTAGE_OF_GROUP.get(self.connection_group) or self.voltage or "low",
            "installed_kw": self.power_kw if self.installed_kw is None else self.installed_kw,
        }

    def items(self, span: Span) -> Iterator[Item]:
        fee = list(self._fee(span, self.facts, Fraction(1)))
        yield from fee
        discount = span.rule(OwnDocumentation)
        if self.own_documentation and discount and (total := amount_of(fee)):
            step = msg("%(percent)s%% of %(amount)s zł.", percent=discount.percent, amount=total)
            amount = -total * discount.percent / 100
            yield lump_sum(
                span, "connection", amount, discount.clause, step, detail=discount.title, gross=fee[0].gross
            )

    def _case(self, span: Span, facts: dict[str, Any]) -> ConnectionFee:
        for case in span.rules_of_kind(ConnectionFee):
            unknown = undecided_facts(case.when, facts)
            if unknown:
                given(None, unknown[0])
            if unknown is not None:
                return case
        raise not_provided_for(span, msg("this kind of connection"))

    def _fee(self, span: Span, facts: dict[str, Any], part_of_outlay: Fraction) -> Iterator[Item]:
        case = self._case(span, facts)
        if case.method == "free":
            yield lump_sum(span, "connection", 0, case.clause, msg("No fee is due."))
        elif case.method == "agreed":
            fee = given(self.agreed_fee, "agreed_fee")
            yield lump_sum(
                span, "connection", fee, case.clause, msg("The fee is set by the connection contract.")
            )
        elif case.method == "outlay":
            outlay = Fraction(given(self.outlay, "outlay")) * part_of_outlay
            step = msg(
                "%(share)s × the outlay of %(outlay)s zł.", share=case.share, outlay=trimmed(outlay, 2)
            )
            yield lump_sum(span, "connection", outlay * Fraction(case.share), case.clause, step)
        elif case.method == "split":
            yield from self._rebuilt_for_more_power(span, case, facts)
        else:
            yield from self._at_rate(span, case, facts)

    def _rebuilt_for_more_power(
        self, span: Span, case: ConnectionFee, facts: dict[str, Any]
    ) -> Iterator[Item]:
        if facts["work"] != "rebuild_and_increase":
            raise not_provided_for(span, msg("this kind of connection"))
        outlay, power = given(self.outlay, "outlay"), given(self.power_kw, "power_kw")
        kept = 1 - Fraction(self.added_kw) / Fraction(power)
        step = msg(
            "The outlay of %(outlay)s zł × the previous %(previous)s kW / the new %(power)s kW.",
            outlay=outlay,
            previous=self.previous_power_kw,
            power=power,
        )
        yield lump_sum(
            span, "connection", Fraction(outlay) * kept, case.clause, step, detail=msg("rebuilding")
        )
        yield from self._fee(span, facts | {"work": "increase"}, 1 - kept)

    def _at_rate(self, span: Span, case: ConnectionFee, facts: dict[str, Any]) -> Iterator[Item]:
        power = given(self.power_kw, "power_kw")
        as_new = case.method == "rate_as_new" or facts["work"] == "new"
        kw = power if as_new else self.added_kw
        rate = span.rate("connection", **facts)
        step = msg("Connection power: %(kw)s kW.", kw=kw) if as_new else msg("Power added: %(kw)s kW.", kw=kw)
        yield Item.at(span, rate, Fraction(kw), step, clause=cite(case.clause, rate.clause))
        if as_new and case.free_length_m is not None:
            length = given(self.length_m, "length_m")
            if length > case.free_length_m:
                rate = span.rate("connection_length", **facts)
                step = msg(
                    "%(length)s m, less %(free)s m in the rate.", length=length, free=case.free_length_m
                )
                yield Item.at(
                    span,
                    rate,
                    Fraction(length - case.free_length_m),
                    step,
                    code="connection",
                    clause=cite(case.clause, rate.clause),
                    detail=msg("for length"),
                )
