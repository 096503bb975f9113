"""What is billed for the days on which a meter was faulty."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import round_whole, trimmed
from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.profiles import assemble
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.usage.meter_data import MeterData, RegisterData, State
from taryfikator.customers.usage.registers import Counted, count, count_register, covering, registers_in
from taryfikator.tariffs.rating.profile import CHANNELS, Profile, WattHours
from taryfikator.tariffs.rating.rules.procedure import FaultyMeter
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

SHORTEST_COMPARABLE = timedelta(days=28)


def comparable_period(data: MeterData, fault: MeterFault) -> Period:
    """The clerk's choice, or the time between the last two readings before the fault that are a month apart."""
    if fault.comparable:
        return fault.comparable
    read_on = sorted({day for one in data.registers for day in one.states if day < fault.start})
    if len(read_on) < 2:
        return Period(add_months(fault.start, -1), fault.start - DAY)
    opened = max((day for day in read_on if day <= read_on[-1] - SHORTEST_COMPARABLE), default=read_on[0])
    return Period(opened + DAY, read_on[-1])


class PeriodCounter:
    """Counts a period as `count` and `assemble` do, but for the faults, where it follows the tariff's rule."""

    def __init__(self, data: MeterData, span: Span) -> None:
        self.data, self.span, self.period = data, span, span.whole_period
        self.faults = [one for one in data.faults if not one.meter.reserve and one.days.overlap(self.period)]
        self.notes: list[Message] = []

    @property
    def rule(self) -> FaultyMeter:
        if (rule := self.span.rule(FaultyMeter)) is None:
            raise Refusal("missing_rate", msg("The meter was faulty, and the tariff has no rule for that."))
        return rule

    def count(self, code: str, period: Period) -> list[Counted]:
        faults = [one for one in self.faults if one.spoils(code) and one.days.overlap(period)]
        if not faults:
            return count(self.data, code, period)
        if self._has_reserve(code):
            note = msg(
                "The reserve meter stands in for a faulty one (point %(clause)s).", clause=self.rule.clause
            )
            reserve = replace(self.data, registers=self.data.reserve_registers)
            return [one._replace(note=note) for one in count(reserve, code, period)]
        return [
            counted
            for register, part in covering(self.data, code, period)
            for counted in self._pieces(
                register, part, [one for one in faults if one.meter == register.meter]
            )
        ]

    def _has_reserve(self, code: str | None = None) -> bool:
        reserve = replace(self.data, registers=self.data.reserve_registers)
        codes = [code] if code else [one.code for one in reserve.registers]
        return self.rule.reserve_meter_first and any(registers_in(reserve, one, self.period) for one in codes)

    def _pieces(self, register: RegisterData, part: Period, faults: list[MeterFault]) -> Iterator[Counted]:
        edges = [fault.start for fault in faults] + [
            fault.days.day_after for fault in faults if fault.days.end < part.end
        ]
        for piece in part.cut(edges):
            fault = next((one for one in faults if one.days.holds(piece.start)), None)
            if fault is None:
                yield count_register(register, piece)
            elif register.code == MAX_DEMAND:
                yield self._demand(register, piece, fault)
            elif fault.kind == MeterFault.Kind.ENERGY:
                yield self._at_daily_average(register, piece, fault)
            elif len(self.span.zone_clock.calendar.zones) == 1:
                yield count_register(register, piece)
            else:
                yield self._in_usual_proportions(register, piece, fault)

    def _customers_own_until(self, fault: MeterFault, day: date) -> bool:
        """A fault that goes on is measured to the end of the period."""
        return fault.meter.customer_owned and day <= (
            self.period.end if fault.days.end == date.max else fault.days.end
        )

    def _sound_comparable(self, fault: MeterFault, code: str) -> Period:
        days = comparable_period(self.data, fault)
        for other in self.data.faults:
            if other.spoils(code) and not other.meter.reserve and other.days.overlap(days):
                raise _no_comparison(fault, days, msg("It had a fault too."))
        return days

    def _comparable_use(self, fault: MeterFault, code: str) -> Fraction:
        """Of the faulty meter and those that came before or after it, but not of others beside it."""
        days = self._sound_comparable(fault, code)
        in_line = [one for one in self.data.registers if not _side_by_side(one.meter, fault.meter)]
        try:
            counted = count(replace(self.data, registers=in_line), code, days)
        except Refusal as refusal:
            raise _no_comparison(fault, days, refusal.message) from None
        return sum((Fraction(one.amount) for one in counted), Fraction(0))

    def _at_daily_average(self, register: RegisterData, piece: Period, fault: MeterFault) -> Counted:
        days = comparable_period(self.data, fault)
        amount = self._comparable_use(fault, register.code) * piece.days / days.days
        return _estimated(register, piece, trimmed(amount, 3), self._average_note(piece, days))

    def _average_note(self, piece: Period, days: Period) -> Message:
        return msg(
            "The meter was faulty: %(count)s days at the daily average of %(start)s – %(end)s (point %(clause)s).",
            count=piece.days,
            start=days.start,
            end=days.end,
            clause=self.rule.clause,
        )

    def _in_usual_proportions(self, register: RegisterData, piece: Period, fault: MeterFault) -> Counted:
        self._refuse_lasting_loss_of_zones(fault)
        zones = [
            one for one in self.data.registers if one.meter == fault.meter and one.code not in OTHER_REGISTERS
        ]
        total = sum(Fraction(count_register(one, piece).amount) for one in zones)
        usual = {one.code: self._comparable_use(fault, one.code) for one in zones}
        days = comparable_period(self.data, fault)
        if not any(usual.values()):
            raise _no_comparison(fault, days, msg("It had no use."))
        note = msg(
            "The meter's zones were faulty: %(total)s kWh is split as in %(start)s – %(end)s (point %(clause)s).",
            total=trimmed(total),
            start=days.start,
            end=days.end,
            clause=self.rule.clause,
        )
        return _estimated(
            register, piece, trimmed(total * usual[register.code] / sum(usual.values()), 3), note
        )

    def _refuse_lasting_loss_of_zones(self, fault: MeterFault) -> None:
        cycle = self.span.terms.cycle
        second_period = fault.start + 10 * DAY if cycle == "10d" else add_months(fault.start, int(cycle[:-1]))
        if self._customers_own_until(fault, second_period):
            text = msg(
                "The customer's meter %(meter)s has shown no zones for over a billing period. "
                "Change the group to one that it can measure (point %(clause)s).",
                meter=fault.meter.number,
                clause=self.rule.clause,
            )
            raise Refusal("not_eligible", text)

    def _demand(self, register: RegisterData, piece: Period, fault: MeterFault) -> Counted:
        rule, power = self.rule, self.data.contract.point.connection_power_kw
        long_from = add_months(fault.start, rule.daily_average_after_months or 0)
        if rule.connection_power_as_demand and self._customers_own_until(fault, long_from):
            if power is None:
                raise Refusal("invalid_input", msg("The delivery point needs its connection power."))
            note = msg(
                "The meter was faulty: the connection power stands for demand (point %(clause)s).",
                clause=rule.clause,
            )
            return _estimated(register, piece, power, note)
        # The tariffs name no substitute here, so a clerk has to.
        estimates = {
            day: one for day, one in register.states.items() if one.method == Reading.Method.ESTIMATED
        }
        if piece.end not in estimates:
            text = msg(
                "Meter %(meter)s was faulty. Enter its maximum demand for %(day)s as an estimated reading.",
                meter=fault.meter.number,
                day=piece.end,
            )
            raise Refusal("missing_reading", text)
        return count_register(register._replace(states=estimates), piece)

    def profile(self) -> Profile | None:
        """A faulty meter's days get the comparable period's average day. Its own clock does not set the zones."""
        profile = assemble(self.data.profile_months, self.period)
        faults = [one for one in self.faults if one.kind == MeterFault.Kind.ENERGY]
        if not faults:
            return profile
        if self._has_reserve():
            return None
        for fault in faults:
            days, piece = self._sound_comparable(fault, ALL_DAY), fault.days.overlap(self.period)
            usual = assemble(self.data.profile_months, days)
            if piece is None or usual is None or usual.kwh.min() < 0:
                return None
            profile = _patched(profile, self.period, piece, usual, days)
            self.notes.append(self._average_note(piece, days))
        return profile


def _patched(profile: Profile | None, period: Period, piece: Period, usual: Profile, days: Period) -> Profile:
    per_hour = (profile or usual).per_hour
    here = slice(*((hour - period.hours.start) * per_hour for hour in (piece.hours.start, piece.hours.stop)))
    channels = {}
    for name in CHANNELS:
        own, model = getattr(profile, name, None), getattr(usual, name)
        if own is not None or model is not None:
            channels[name] = np.full(len(period.hours) * per_hour, -1) if own is None else own.copy()
            known = model is not None and model.min() >= 0
            channels[name][here] = (
                _average_days(usual.hourly(days, name), days, piece, per_hour) if known else -1
            )
    start = datetime.fromtimestamp(period.hours.start * 3600, UTC)
    return Profile.model_validate({"start": start, "minutes": 60 // per_hour} | channels)


def _average_days(hourly: WattHours, days: Period, piece: Period, per_hour: int) -> WattHours:
    """Each hour of the day at its mean, scaled so that the sum is the daily average times the days."""
    hours = np.array(days.hours) % 24
    means = np.bincount(hours, hourly, 24) / np.maximum(np.bincount(hours, minlength=24), 1)
    running = np.cumsum(np.repeat(means[np.array(piece.hours) % 24], per_hour))
    total = round_whole(Fraction(int(hourly.sum()) * piece.days, days.days))
    return np.diff(np.rint(running * total / (running[-1] or 1)).astype(np.int64), prepend=0)


def _side_by_side(one: Meter, other: Meter) -> bool:
    came = max(meter.installed_on or date.min for meter in (one, other))
    return one != other and came < min(meter.removed_on or date.max for meter in (one, other))


def _estimated(register: RegisterData, piece: Period, amount: Decimal, note: Message) -> Counted:
    state = State(trimmed(amount / register.meter.multiplier, 3), Reading.Method.ESTIMATED.value, piece.end)
    return Counted(register, None, state, amount, note)


def _no_comparison(fault: MeterFault, days: Period, reason: Message) -> Refusal:
    text = msg(
        "Meter %(meter)s was faulty, and %(start)s – %(end)s cannot serve as the comparable period.",
        meter=fault.meter.number,
        start=days.start,
        end=days.end,
    )
    return Refusal("missing_history", join([text, reason]), "faulty_meter")
