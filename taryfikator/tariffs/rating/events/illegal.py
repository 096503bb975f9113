"""Charges for illegal consumption."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import Field

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import apportion, round_whole, trimmed
from taryfikator.common.periods import Period, month_of, year_ending
from taryfikator.tariffs.rating.bill import Supply
from taryfikator.tariffs.rating.calendars import Hours
from taryfikator.tariffs.rating.eligibility import check_eligible
from taryfikator.tariffs.rating.events.base import Event, given, not_provided_for
from taryfikator.tariffs.rating.lines import Bill, Item, make_bill
from taryfikator.tariffs.rating.quality import spread_by_hours
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.rules.charges import (
    PerEnergy,
    PerMonth,
    QualityFee,
    count_months,
    is_waived,
    price_per,
)
from taryfikator.tariffs.rating.rules.one_off import IllegalConsumption, Offence
from taryfikator.tariffs.rating.schema import Code, Days, Number
from taryfikator.tariffs.rating.spans import Energy, Span
from taryfikator.tariffs.rating.tariff import Tariff
from taryfikator.tariffs.rating.terms import Terms
from taryfikator.tariffs.rating.usage import ByZone, TotalOrByZone, Usage
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, QUALITY, Cycle, Metering, Voltage


class ProvenMonth(Days):
    """All or part of a calendar month, with the energy of the like period before or after."""

    kwh: TotalOrByZone


def _with_quality_zones(span: Span) -> Span:
    """No meter counted this energy, so it falls in those zones by their hours."""
    if (by_zone := spread_by_hours([span], span.energy.total)) is None:
        return span
    alone = replace(
        span,
        usage=span.usage.model_copy(update={"quality_kwh": by_zone}),
        energy=span.energy._replace(metered={ALL_DAY: Fraction(span.energy.total)}),
    )
    alone.siblings = [alone]
    return alone


class Illegal(Event):
    offence: Offence
    group: Code
    voltage: Voltage | None = None
    power_kw: Number | None = None
    phases: Literal[1, 2, 3] | None = None
    installation_phases: Literal[1, 3] | None = None
    cycle: Cycle = "1m"
    metering: Metering = "direct"
    night_hours: Hours | None = None
    utilisation: Number | None = None
    fuse_a: Number | None = None
    expected_fuse_a: Number | None = None
    meter_current_a: Number | None = None
    transformer_current_a: Number | None = None
    transformer_voltage_kv: Number | None = None
    load_current_a: Number | None = None
    assessed_kwh: Number | None = None
    history_kwh: ByZone | None = None
    proven: Annotated[tuple[ProvenMonth, ...], Field(max_length=240)] = ()
    taxed: bool = False

    def price(self, tariff: Tariff, figures: RateTable) -> Bill:
        phases = self.installation_phases or (self.phases and (1 if self.phases == 1 else 3))
        terms = Terms.model_validate(
            {
                name: getattr(self, name)
                for name in ("voltage", "power_kw", "cycle", "metering", "night_hours")
            }
            | {"phases": phases, "fuse_a": self.fuse_a}
        )
        supply = Supply(None, tariff, figures, self.group, [(date.min, terms)])
        items = self._proven(supply) if self.proven else self._flat(supply)
        return make_bill(list(items), taxed=self.taxed)

    def _rule(self, span: Span) -> IllegalConsumption:
        for rule in span.rules_of_kind(IllegalConsumption):
            if self.offence in rule.offences and (rule.quantity == "proven") == bool(self.proven):
                return rule
        raise not_provided_for(span, msg("this kind of illegal consumption"))

    def _flat(self, supply: Supply) -> Iterator[Item]:
        [[span]] = supply.spans(Period(self.date, self.date), Usage(utilisation=self.utilisation))
        rule = self._rule(span)
        if self.offence == "no_contract":
            check_eligible(span.version, span.version.group(self.group), span.terms)
        if rule.single_zone:
            span = replace(span, group_code=span.version.group(self.group).single_zone_group or self.group)
        ceiling, how = self._by_fuse(rule) if rule.quantity == "fuse" else self._by_metering(rule)
        steps = [msg("The ceiling is %(how)s = %(kwh)s kWh.", how=how, kwh=trimmed(ceiling))]
        if self.assessed_kwh is not None and self.assessed_kwh < ceiling:
            ceiling = self.assessed_kwh
            steps.append(msg("The appliances could take only %(kwh)s kWh.", kwh=ceiling))
        span.energy = Energy({}, join(steps), kwh=self._by_zone(span, ceiling))
        yield from self._charges(span, rule, flat=True)

    def _proven(self, supply: Supply) -> Iterator[Item]:
        previous = date.min
        for month in sorted(self.proven, key=lambda one: one.start):
            if month.start <= previous or month.end > min(month_of(month.start).end, self.date):
                raise Refusal(
                    "invalid_input",
                    msg(
                        "Each proven period must lie in one calendar month, once, and not after the inspection."
                    ),
                )
            if not month_of(month.start).holds(previous):
                # Each month owes its subscription, on whichever day the offence began in it.
                terms = supply.terms_on(month.start).model_copy(update={"start": month.start})
                supply = replace(supply, terms=[(date.min, terms)])
            previous = month.end
            [spans] = supply.spans(month.period, Usage(utilisation=self.utilisation))
            days = {span: span.period.days for span in spans}
            for span in spans:
                kwh = {
                    zone: apportion(total, days)[span]
                    for zone, total in self._by_zone(span, month.kwh).items()
                }
                span.energy = Energy({}, msg("Energy as in the like period before or after."), kwh=kwh)
                for item in self._charges(span, self._rule(span), flat=False):
                    yield replace(item, detail=msg("for %(month)s", month=f"{month.start:%m.%Y}"))

    def _charges(self, span: Span, rule: IllegalConsumption, *, flat: bool) -> Iterator[Item]:
        items = []
        if rule.market_price:
            market = span.figure("market_price")
            step = msg("Priced at Crk, the average market price.")
            energy = Item.at(
                span, market, span.energy.total, code="energy", unit="kWh", clause=rule.clause, gross=False
            )
            items.append(replace(energy, rate=price_per(market, "kWh"), steps=(span.energy.source, step)))
        for charge in span.rules:
            if not isinstance(charge, PerEnergy | QualityFee | PerMonth) or charge.charge not in rule.charges:
                continue
            if not isinstance(charge, PerMonth):
                items += charge.items(_with_quality_zones(span) if charge.charge == QUALITY else span)
            elif not is_waived(charge.charge, span):
                counted = (
                    [(span, Fraction(1), msg("One month."))] if flat else count_months(span, charge.count)
                )
                items += [charge.item(*months) for months in counted]
        for item in items:
            step = msg("Illegal consumption: %(times)s × %(rate)s.", times=rule.multiplier, rate=item.rate)
            yield item.changed(rule.clause, step, rate=item.rate * rule.multiplier)

    def _by_zone(self, span: Span, kwh: Decimal | Mapping[str, Decimal]) -> dict[str, int]:
        zones = span.zone_clock.calendar.zones
        weights = kwh if isinstance(kwh, Mapping) else self.history_kwh
        total = round_whole(sum(kwh.values()) if isinstance(kwh, Mapping) else kwh)
        if zones == (ALL_DAY,):
            return {ALL_DAY: total}
        if weights and set(weights) != set(zones):
            raise Refusal(
                "incomplete_usage", msg("Give the energy for each of: %(zones)s.", zones=", ".join(zones))
            )
        if weights and any(weights.values()):
            return apportion(total, {zone: weights[zone] for zone in zones})
        return apportion(total, span.zone_clock.hours_by_zone(year_ending(span.period.end)))

    def _by_fuse(self, rule: IllegalConsumption) -> tuple[Decimal, Message]:
        fuse = self.fuse_a or max(self.expected_fuse_a or Decimal(0), rule.least_fuse_a)
        phases, each = given(self.phases, "phases"), rule.kwh_per_fuse_ampere
        how = msg("%(fuse)s A × %(kwh)s kWh × %(phases)s (phases)", fuse=fuse, kwh=each, phases=phases)
        return fuse * each * phases, how

    def _by_metering(self, rule: IllegalConsumption) -> tuple[Decimal, Message]:
        if self.metering == "direct":
            if given(self.installation_phases or self.phases, "phases") == 1:
                return rule.single_phase_kwh, msg("the amount for a single-phase meter")
            current = given(self.meter_current_a, "meter_current_a")
            if current <= rule.small_meter_up_to_a:
                return rule.small_meter_kwh, msg(
                    "the amount for a meter of up to %(a)s A", a=rule.small_meter_up_to_a
                )
        else:
            current = given(self.transformer_current_a, "transformer_current_a")
        how = msg("%(current)s A × %(kwh)s kWh", current=current, kwh=rule.kwh_per_meter_ampere)
        if self.metering == "indirect":
            voltage = given(self.transformer_voltage_kv, "transformer_voltage_kv")
            lesser = min(current, given(self.load_current_a, "load_current_a"))
            current = rule.indirect_constant * voltage * lesser
            how = msg(
                "%(constant)s × %(voltage)s kV × %(current)s A × %(kwh)s kWh",
                constant=rule.indirect_constant,
                voltage=voltage,
                current=lesser,
                kwh=rule.kwh_per_meter_ampere,
            )
        return current * rule.kwh_per_meter_ampere, how
