"""What the registers counted in a period."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import DAY, Period
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.registers import MAX_DEMAND, register_name
from taryfikator.customers.usage.meter_data import MeterData, RegisterData, State


class Counted(NamedTuple):
    """One register over its part of a period. Maximum demand has no opening state."""

    register: RegisterData
    opening: State | None
    closing: State
    amount: Decimal
    # Why this stands in for what the main meter showed.
    note: Message | None = None

    def shown(self) -> dict[str, Any]:
        def state(one: State) -> dict[str, str]:
            return {"date": one.read_on.isoformat(), "value": f"{one.value:f}", "method": one.method}

        return {
            "meter": self.register.meter.number,
            "register": self.register.code,
            "multiplier": f"{self.register.meter.multiplier:f}",
            "opening": self.opening and state(self.opening),
            "closing": state(self.closing),
            "amount": f"{self.amount:f}",
        } | ({"note": self.note.to_json()} if self.note else {})


def advance(meter: Meter, before: Decimal, after: Decimal) -> Decimal | None:
    """How far the register moved, multiplied. None if it went back and did not roll over."""
    moved = after - before
    if moved < 0 and meter.digits:
        full = Decimal(10) ** meter.digits
        # From the top tenth of the dial to the bottom tenth; anything else is more likely a misreading.
        if full > before >= full * Decimal("0.9") and after < full / 10:
            moved += full
    return moved * meter.multiplier if moved >= 0 else None


def is_behind(meter: Meter, before: Decimal, after: Decimal) -> bool:
    """Whether `after` lies before `before` on the dial, as 99950 lies before 00100."""
    if after > before:
        return advance(meter, after, before) is not None
    return advance(meter, before, after) is None


def stretches(register: RegisterData) -> Iterator[tuple[Period, Decimal | None]]:
    meter = register.meter
    for (opened, before), (closed, after) in pairwise(register.states.items()):
        # An estimate may have rolled over when the meter did not.
        overshot = before.method == Reading.Method.ESTIMATED and is_behind(meter, before.value, after.value)
        yield Period(opened + DAY, closed), None if overshot else advance(meter, before.value, after.value)


def in_service(data: MeterData, meter: Meter, period: Period) -> Period | None:
    installed = meter.installed_on
    first = installed + DAY if installed and installed > data.contract.first_billed_day else date.min
    return period.overlap(Period(first, meter.removed_on or date.max))


def registers_in(data: MeterData, code: str, period: Period) -> list[tuple[RegisterData, Period]]:
    return [
        (register, part)
        for register in data.registers
        if register.code == code and (part := in_service(data, register.meter, period))
    ]


def count(data: MeterData, code: str, period: Period) -> list[Counted]:
    return [count_register(register, part) for register, part in covering(data, code, period)]


def covering(data: MeterData, code: str, period: Period) -> list[tuple[RegisterData, Period]]:
    """Refuses unless meters with this register cover every day."""
    found = sorted(registers_in(data, code, period), key=lambda pair: pair[1])
    reached = period.start
    for _, part in found:
        if part.start <= reached:
            reached = max(reached, part.day_after)
    if reached <= period.end:
        raise Refusal(
            "missing_meter",
            msg(
                "On %(day)s the point has no meter with the register “%(name)s”.",
                day=reached,
                name=register_name(code),
            ),
            about=code,
        )
    return found


def count_register(register: RegisterData, period: Period) -> Counted:
    """Refuses unless it was read at both ends."""
    for day in sorted([*register.queued, *{period.start - DAY, period.end}.intersection(register.unread)]):
        if period.holds(day) or period.start == day + DAY:
            text = msg(
                "Meter %(meter)s: the reading of %(day)s waits among the doubtful readings.",
                meter=register.meter.number,
                day=day,
            )
            raise Refusal("bad_reading", text, "queued_reading", about=register.code)
    closing = _state(register, period.end)
    if register.code == MAX_DEMAND:
        highest = max(
            (state for day, state in register.states.items() if period.holds(day)), key=lambda one: one.value
        )
        return Counted(register, None, highest, highest.value * register.meter.multiplier)
    opening, total = _state(register, period.start - DAY), Decimal(0)
    before, last = period.start - DAY, period.end
    inside = {day: state for day, state in register.states.items() if before <= day <= last}
    for stretch, amount in stretches(register._replace(states=inside)):
        if amount is None:
            raise Refusal(
                "bad_reading",
                msg(
                    "Meter %(meter)s, %(name)s: the reading of %(day)s is lower than the one before it.",
                    meter=register.meter.number,
                    name=register_name(register.code),
                    day=stretch.end,
                ),
            )
        total += amount
    return Counted(register, opening, closing, total)


def _state(register: RegisterData, day: date) -> State:
    if day not in register.states:
        raise Refusal(
            "missing_reading",
            msg(
                "Meter %(meter)s, %(name)s: there is no reading for %(day)s.",
                meter=register.meter.number,
                name=register_name(register.code),
                day=day,
            ),
            about=register.code,
        )
    return register.states[day]
