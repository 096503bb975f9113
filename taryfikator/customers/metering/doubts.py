"""Judging a reading against the register's past, and estimating one from it."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_to, trimmed
from taryfikator.common.periods import DAY, Period, year_ending
from taryfikator.customers.models import Meter, Reading, Register
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS, register_name
from taryfikator.customers.usage.registers import advance, is_behind

JUMP_TIMES = 5
JUMP_AT_LEAST_KWH = 300
YEAR = timedelta(days=365)
MOST_READINGS_COMPARED = 400


class State(NamedTuple):
    """As much of a reading as is needed to judge the next."""

    date: date
    value: Decimal
    method: str


Past = Sequence[Reading | State]


def earlier_readings(register: Register, day: date) -> list[Reading]:
    """The latest first."""
    return list(register.readings.filter(date__lt=day).order_by("-date")[:MOST_READINGS_COMPARED])


def _later(register: Register, day: date) -> Reading | None:
    return (
        register.readings.filter(date__gt=day)
        .exclude(method=Reading.Method.ESTIMATED)
        .order_by("date")
        .first()
    )


def _daily_use(register: Register, earlier: Past, days: Period) -> tuple[Decimal, int]:
    """The average over those of the days that lie between readings, and how many they are."""
    used, known, eve, meter = Decimal(0), 0, days.start - DAY, register.meter
    for after, before in pairwise(earlier):
        shared = (min(after.date, days.end) - max(before.date, eve)).days if before.date < days.end else 0
        if shared > 0 and (amount := advance(meter, before.value, after.value)) is not None:
            used, known = used + amount * shared / (after.date - before.date).days, known + shared
        if before.date <= eve:
            break
    return used / (known or 1), known


def _usual_use(register: Register, earlier: Past, day: date) -> Decimal | None:
    """From the last reading to the day: as in those days a year before, or else at the past year's average."""
    days = Period(earlier[0].date + DAY, day)
    daily, known = _daily_use(register, earlier, Period(days.start - YEAR, days.end - YEAR))
    if known < days.days:
        daily, known = _daily_use(register, earlier, year_ending(earlier[0].date))
    return daily * days.days if known else None


def doubt_about(register: Register, day: date, value: Decimal) -> Message | None:
    if register.code == MAX_DEMAND:
        return None
    if (later := _later(register, day)) and is_behind(register.meter, value, later.value):
        return msg(
            "It is higher than the %(value)s read later, on %(day)s.", value=later.value, day=later.date
        )
    return doubt_after(register, earlier_readings(register, day), day, value)


def doubt_after(register: Register, earlier: Past, day: date, value: Decimal) -> Message | None:
    """Against these earlier readings alone, the latest first."""
    if register.code == MAX_DEMAND or not earlier:
        return None
    last = earlier[0]
    went_back = is_behind(register.meter, last.value, value)
    used = None if went_back else advance(register.meter, last.value, value)
    if used is None and last.method == Reading.Method.ESTIMATED:
        return msg("It is lower than the %(value)s estimated for %(day)s.", value=last.value, day=last.date)
    if used is None:
        return msg("It is lower than the %(value)s read on %(day)s.", value=last.value, day=last.date)
    if used <= JUMP_AT_LEAST_KWH or register.code in OTHER_REGISTERS:
        return None
    usual = _usual_use(register, earlier, day)
    if usual is not None and used > max(usual * JUMP_TIMES, usual + JUMP_AT_LEAST_KWH):
        return msg("It means %(used)s kWh, where %(usual)s is usual.", used=used, usual=round_to(usual, 0))
    return None


def estimated_value(register: Register, day: date) -> Decimal:
    """Between two real readings it lies on the line that joins them. After the last, use goes on as usual."""
    earlier, meter = earlier_readings(register, day), register.meter
    used = None
    if earlier and register.code != MAX_DEMAND:
        last, later = earlier[0], _later(register, day)
        if later and (between := advance(meter, last.value, later.value)) is not None:
            share = between * (day - last.date).days / (later.date - last.date).days
            used = min(_on_the_dial(meter, share), between / meter.multiplier)
        elif (usual := _usual_use(register, earlier, day)) is not None:
            used = _on_the_dial(meter, usual)
    if used is None:
        text = msg(
            "Meter %(meter)s, %(name)s: an estimate needs two earlier readings of energy.",
            meter=meter.number,
            name=register_name(register.code),
        )
        raise Refusal("missing_history", text)
    return meter.rolled_over(earlier[0].value + used)


def _on_the_dial(meter: Meter, kwh: Decimal) -> Decimal:
    """Behind a large multiplier, whole units of the dial would be too coarse."""
    return trimmed(
        kwh / meter.multiplier, len(str(int(meter.multiplier) - 1)) if meter.multiplier >= 2 else 0
    )
