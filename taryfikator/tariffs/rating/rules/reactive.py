"""Charges for reactive energy beyond the contract."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import round_to, round_whole, trimmed
from taryfikator.common.periods import Period, is_working_day
from taryfikator.tariffs.rating.lines import Item, cite
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.rules.base import Codes, Rule
from taryfikator.tariffs.rating.rules.charges import price_per
from taryfikator.tariffs.rating.schema import Number, param
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY


class ReactiveEnergy(Rule):
    title = msg("Reactive energy")
    serves_terms = ("reactive",)
    rule: Literal["reactive_energy"]
    price: Literal["market_price", "network_variable"] = param("Priced from")
    whole_energy_multiplier: Number = param(
        "Multiplier for capacitive energy, or with no active energy", Decimal(1)
    )
    tg_phi0: Number = param("tg φ0 where the contract gives none", Decimal("0.4"))
    least_tg_phi0: Number = param("Lowest tg φ0", Decimal("0.2"))
    profile_zones: Codes = param("Zones controlled by a profile, where the contract names none", ())
    working_days_only: bool = param("A profile's zones are controlled on working days only", False)
    capacitive_all_day: bool = param("Capacitive energy counts in every zone", False)

    def check_terms(self, span: Span) -> None:
        if span.terms.tg_phi0 is not None and span.terms.tg_phi0 < self.least_tg_phi0:
            raise Refusal("invalid_input", msg("tg φ0 cannot be below %(least)s.", least=self.least_tg_phi0))
        for zone in span.terms.reactive_zones:
            if zone not in span.zone_clock.calendar.zones:
                raise Refusal(
                    "invalid_input",
                    msg("Group %(group)s has no zone %(zone)s.", group=span.group_code, zone=zone),
                )

    def is_billed(self, span: Span) -> bool:
        return span.voltage != "low" if span.terms.reactive is None else span.terms.reactive

    def looks_at_use(self, span: Span) -> bool:
        return self.is_billed(span)

    def items(self, span: Span) -> Iterator[Item]:
        usage = span.usage
        exempt = any(
            one.charge == "reactive" and one.period.overlap(span.whole_period) for one in usage.exemptions
        )
        if exempt or not self.is_billed(span):
            return
        inductive = self._kvarh(span, "inductive_kvarh")
        capacitive = self._kvarh(span, "capacitive_kvarh", all_day=self.capacitive_all_day)
        if (inductive, usage.excess_kvarh, capacitive) == (None,) * 3:
            raise Refusal(
                "incomplete_usage",
                msg("Reactive energy is billed under this contract, but none is given (inductive_kvarh)."),
                "missing_register",
                about="inductive_kvarh",
            )
        yield from self._inductive(span, inductive)
        if capacitive:
            step = msg("All capacitive energy is charged: %(kvarh)s kvarh.", kvarh=capacitive)
            yield self._whole(span, "reactive_capacitive", Fraction(capacitive), step)

    def _inductive(self, span: Span, measured: Decimal | None) -> Iterator[Item]:
        usage = span.usage
        agreed = Fraction(self.tg_phi0 if span.terms.tg_phi0 is None else span.terms.tg_phi0)
        active = sum(map(self._controlled_kwh, span.siblings))
        if usage.excess_kvarh is not None:
            kvarh = Fraction(usage.excess_kvarh) + agreed * active
        elif measured is not None:
            total = sum(one.energy.total for one in span.siblings)
            kvarh = Fraction(measured) + span.energy.losses.kvarh * (Fraction(active, total) if total else 1)
        else:
            return
        if kvarh > 0 and not active:
            step = msg(
                "No active energy was taken, so all %(kvarh)s kvarh are charged.", kvarh=trimmed(kvarh)
            )
            yield self._whole(span, "reactive_inductive", kvarh, step)
        elif kvarh > agreed * active:
            tangent = kvarh / active
            step = msg(
                "(√((1 + tg²φ) / (1 + tg²φ0)) − 1) × %(kwh)s kWh, with tg φ = %(tangent)s and tg φ0 = %(agreed)s.",
                kwh=Decimal(active),
                tangent=trimmed(tangent),
                agreed=trimmed(agreed),
            )
            taken = msg(
                "Taken: %(kvarh)s kvarh and %(kwh)s kWh.", kvarh=trimmed(kvarh, 3), kwh=Decimal(active)
            )
            step = join([taken, step])
            quantity = (_square_root((1 + tangent**2) / (1 + agreed**2)) - 1) * self._controlled_kwh(span)
            yield self._item(span, "reactive_inductive", quantity, "kWh", Decimal(1), step)

    def _whole(self, span: Span, code: str, kvarh: Fraction, step: Message) -> Item:
        return self._item(span, code, kvarh * span.share_of_days, "kvarh", self.whole_energy_multiplier, step)

    def _item(
        self, span: Span, code: str, quantity: Fraction, unit: str, times: Decimal, step: Message
    ) -> Item:
        source, multiplier = self._price(span)
        per_kwh = price_per(source, "kWh")
        price = msg(
            "Priced at %(times)s × %(rate)s (%(name)s).",
            times=times * multiplier,
            rate=per_kwh,
            name=source.name,
        )
        rate = trimmed(per_kwh * times * multiplier, 12)
        clause = self.clause if self.price == "market_price" else cite(self.clause, source.clause)
        return Item.at(span, source, quantity, step, price, code=code, unit=unit, rate=rate, clause=clause)

    def _price(self, span: Span) -> tuple[Rate, Decimal]:
        if self.price == "network_variable":
            group = span.version.group(span.group_code).single_zone_group or span.group_code
            return span.rate("network_variable", zone=ALL_DAY, group=group), Decimal(1)
        return span.figure_at_approval("market_price"), span.rate("reactive_multiplier").price

    def _kvarh(self, span: Span, channel: str, *, all_day: bool = False) -> Decimal | None:
        """From a register, which counts only in the controlled hours, or else from the profile in those hours."""
        profile = span.usage.profile
        if profile is None or not _in_profile(span, channel):
            return getattr(span.usage, channel)
        total = 0
        for one in span.siblings:
            hourly, controlled = profile.hourly(one.period, channel), self._controlled_hours(one)
            total += int((hourly if all_day or controlled is None else hourly[controlled]).sum())
        return round_to(Fraction(total, 1000), 0)

    def _controlled_hours(self, span: Span) -> NDArray[np.bool_] | None:
        """Which hours of a profile count. None means all."""
        clock, zones = span.zone_clock, span.terms.reactive_zones or self.profile_zones
        places = [place for place, zone in enumerate(clock.calendar.zones) if zone in zones]
        if not places:
            return None
        hours = np.isin(clock.zone_of_each_hour(span.period), places)
        if self.working_days_only:
            days = list(span.period.each_day())
            hours &= np.repeat(list(map(is_working_day, days)), [len(Period(day, day).hours) for day in days])
        return hours

    def _controlled_kwh(self, span: Span) -> int:
        energy, zones = span.energy, span.terms.reactive_zones
        if energy.hourly is not None and _in_profile(span, "inductive_kvarh"):
            controlled = self._controlled_hours(span)
            if controlled is not None:
                return round_whole(
                    Fraction(int(energy.hourly[controlled].sum()), 1000) * energy.losses.energy
                )
        return sum(kwh for zone, kwh in energy.kwh.items() if not zones or zone in zones)


def _in_profile(span: Span, channel: str) -> bool:
    return getattr(span.usage, channel) is None and getattr(span.usage.profile, channel, None) is not None


def _square_root(value: Fraction) -> Fraction:
    with localcontext(prec=60):
        return Fraction(round_to(value, 40).sqrt())
