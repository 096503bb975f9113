"""Reconnection, ordered services, and the side fees of illegal consumption."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import Field

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg, verbatim
from taryfikator.tariffs.rating.events.base import Event, amount_of, given, lump_sum, not_provided_for
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.rules.charges import in_units
from taryfikator.tariffs.rating.rules.one_off import Service, SharedVisit
from taryfikator.tariffs.rating.schema import Code, Frozen, Number
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.terms import Phases, Terms
from taryfikator.tariffs.rating.usage import Usage
from taryfikator.tariffs.rating.vocabulary import Metering, Voltage


class Reconnection(Event):
    voltage: Voltage | None = None
    place: Literal["network", "premises"] | None = None

    def items(self, span: Span) -> Iterator[Item]:
        rate = span.rate("reconnection", voltage=self.voltage, place=self.place)
        yield Item.at(span, rate, 1, msg("Supply restored after it was suspended."))


class Task(Frozen):
    code: Code
    count: Annotated[Number, Field(gt=0, le=10_000)] = Decimal(1)
    cost: Number | None = None
    fault_confirmed: bool = False
    customer_owns_meter: bool = False
    moved_outside: bool = False

    def is_free(self, service: Service) -> bool:
        return {
            "fault": self.fault_confirmed,
            "fault_in_own_meter": self.fault_confirmed and not self.customer_owns_meter,
            "moved_outside": self.moved_outside,
        }.get(service.free_if or "", False)


class Visit(Event):
    services: Annotated[tuple[Task, ...], Field(min_length=1, max_length=50)]
    voltage: Voltage | None = None
    metering: Metering | None = None
    phases: Phases | None = None
    power_indicator: bool | None = None
    meter_zones: Annotated[int, Field(ge=1, le=24)] | None = None
    group: Code | None = None
    power_kw: Number | None = None
    utilisation: Number | None = None
    self_reported: bool = False
    illegal_consumption: bool = False

    def items(self, span: Span) -> Iterator[Item]:
        ordered: list[tuple[Decimal, int]] = []
        for task in self.services:
            service = _service(span, task.code)
            items = list(self._task(span, service, task))
            yield from items
            if not service.side_fee:
                # Seals and hours are quantities of one service, not several services.
                times = 1 if service.further_rate or items[0].unit == "hour" else max(int(task.count), 1)
                ordered.append((amount_of(items) / times, times))
        yield from _visit_discount(span, ordered)

    def _task(self, span: Span, service: Service, task: Task) -> Iterator[Item]:
        name = verbatim(service.name)
        if task.is_free(service) and not (self.illegal_consumption and service.due_after_illegal):
            yield lump_sum(
                span, "service", 0, service.clause, msg("The tariff waives the fee here."), detail=name
            )
            return
        for item in self._fees(span, service, task):
            item.detail = join([name, item.detail], ": ") if item.detail else name
            if self.self_reported and (percent := service.self_reported_percent):
                step = msg("The customer reported it, so %(percent)s%% is taken off.", percent=percent)
                item = item.changed(service.clause, step, rate=item.rate * (100 - percent) / 100)
            yield item

    def _fees(self, span: Span, service: Service, task: Task) -> Iterator[Item]:
        count = Fraction(task.count)
        facts: dict[str, Any] = {
            name: getattr(self, name)
            for name in ("voltage", "metering", "phases", "power_indicator", "meter_zones")
        }

        def at_rate(part: str, quantity: Fraction, **fields: Any) -> Item:
            rate = span.rate("service", service=service.code, part=part, **facts)
            if rate.unit != "hour" and count.denominator != 1:
                raise Refusal(
                    "invalid_input", msg("The count of “%(name)s” must be whole.", name=service.name)
                )
            return Item.at(span, rate, quantity, clause=cite(service.clause, rate.clause), **fields)

        if service.price == "power":
            yield self._on_power(span, service, count)
        elif service.price == "cost" or (service.price == "rate_or_cost" and task.cost is not None):
            cost = given(task.cost, "cost")
            step = msg("%(times)s × the cost of %(cost)s zł.", times=service.multiplier, cost=cost)
            gross = span.version.gross_prices
            yield replace(
                lump_sum(span, "service", cost * service.multiplier, service.clause, step, gross=gross),
                quantity=count,
            )
        elif service.further_rate and count > 1:
            yield at_rate("main", Fraction(1))
            yield at_rate("further", count - 1, detail=msg("each further one"))
        else:
            yield at_rate("main", count)
        if service.handling:
            yield at_rate("handling", count, detail=msg("removal and refitting"))

    def _on_power(self, span: Span, service: Service, count: Fraction) -> Item:
        power, group = given(self.power_kw, "power_kw"), span.version.group(given(self.group, "group"))
        terms = Terms(
            voltage=self.voltage, phases=self.phases, metering=self.metering or "direct", power_kw=power
        )
        billed = replace(span, group_code=group.code, terms=terms, usage=Usage(utilisation=self.utilisation))
        rate = in_units(billed.rate("network_fixed"), "kW-month")
        step = msg("%(times)s × the contracted power of %(kw)s kW.", times=service.multiplier, kw=power)
        kw = Fraction(power * service.multiplier) * count
        return Item.at(
            span, rate, kw, step, code="service", unit="kW", clause=cite(service.clause, rate.clause)
        )


def _service(span: Span, code: str) -> Service:
    services = {service.code: service for service in span.rules_of_kind(Service)}
    if code not in services:
        raise not_provided_for(
            span, msg("the service %(code)s (it has: %(codes)s)", code=code, codes=", ".join(services))
        )
    return services[code]


def _visit_discount(span: Span, ordered: list[tuple[Decimal, int]]) -> Iterator[Item]:
    """Travel is in every fee but is owed once. A waived service counts as the first."""
    rule = span.rule(SharedVisit)
    further = sum(times for _, times in ordered) - 1
    if rule is None or further < 1:
        return
    rate = span.rate("visit_discount")
    for fee, times in sorted(ordered, reverse=True):
        if fee and (count := min(times, further)):
            further -= count
            step = msg("Travel is taken off the second and each further service of the visit.")
            yield Item.at(
                span, rate, count, step, code="service", rate=-min(rate.price, fee), detail=rule.title
            )
