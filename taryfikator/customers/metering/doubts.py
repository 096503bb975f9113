"""Judging a reading against the register's past, and estimating one from it."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_to
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS
from taryfikator.customers.usage.registers import advance

JUMP_TIMES = 5
JUMP_AT_LEAST_KWH = 300
YEAR = timedelta(days=365)
MOST_READINGS_COMPARED = 400


def _earlier(register: Register, day: date) -> list[Reading]:
    return list(register.readings.filter(date__lt=day).order_by("-date")[:MOST_READINGS_COMPARED])


def _usual_use(register: Register, earlier: list[Reading], day: date) -> Decimal | None:
    """From the last reading to the day, at the daily average of the year before that reading."""
    used, days = Decimal(0), 0
    for after, before in pairwise(earlier):
        amount = advance(register.meter, before.value, after.value)
        if amount is not None and after.date > earlier[0].date - YEAR:
            used, days = used + amount, days + (after.date - before.date).days
    return used * (day - earlier[0].date).days / days if days else None


def doubt_about(register: Register, day: date, value: Decimal) -> Message | None:
    if register.code == MAX_DEMAND or not (earlier := _earlier(register, day)):
        return None
    last = earlier[0]
    used = advance(register.meter, last.value, value)
    if used is None:
        return msg("It is lower than the %(value)s read on %(day)s.", value=last.value, day=last.date)
    usual = None if register.code in OTHER_REGISTERS else _usual_use(register, earlier, day)
    if usual is not None and used > max(usual * JUMP_TIMES, usual + JUMP_AT_LEAST_KWH):
        return msg("It means %(used)s kWh, where %(usual)s is usual.", used=used, usual=round_to(usual, 0))
    return None


def estimated_value(register: Register, day: date) -> Decimal:
    earlier, meter = _earlier(register, day), register.meter
    usual = None if register.code == MAX_DEMAND else _usual_use(register, earlier, day)
    if usual is None:
        raise Refusal("missing_history", msg("An estimate needs two earlier readings of energy."))
    value = earlier[0].value + round_to(usual / meter.multiplier, 0)
    return value % 10**meter.digits if meter.digits else value
