"""What a clerk decides about a reading that is doubtful or absent."""

from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import Any

from django.db import transaction

from taryfikator.customers.metering.doubts import earlier_readings, estimated_value
from taryfikator.customers.metering.readings import store_reading
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.models.queue import QueuedReading
from taryfikator.customers.registers import MAX_DEMAND
from taryfikator.customers.usage.registers import advance, is_behind


@transaction.atomic
def settle_reading(*, queued: QueuedReading, value: Decimal | None, user: Any) -> None:
    """Stores the value, accepted or corrected, without doubting it again. None asks for an estimate."""
    register, day = queued.register, queued.date
    if value != queued.value:
        reject_reading(queued=queued)
    if value is None:
        estimate_reading(register=register, day=day, user=user)
    else:
        vouch_for_reading(register=register, day=day, value=value, method=queued.method, user=user)


@transaction.atomic
def reject_reading(*, queued: QueuedReading) -> None:
    if queued.value is not None:
        queued.register.rejected.create(date=queued.date, value=queued.value)
    queued.delete()


def estimate_reading(*, register: Register, day: date, user: Any) -> None:
    value = estimated_value(register, day)
    store_reading(register=register, day=day, value=value, method=Reading.Method.ESTIMATED, user=user)


@transaction.atomic
def vouch_for_reading(
    *, register: Register, day: date, value: Decimal, method: str, user: Any
) -> Reading | None:
    """Estimates that ran ahead of this reading are made again, on the line that leads to it."""
    reading = store_reading(register=register, day=day, value=value, method=method, user=user).reading
    earlier, meter = earlier_readings(register, day), register.meter
    estimates = list(takewhile(lambda one: one.method == Reading.Method.ESTIMATED, earlier))
    real = earlier[len(estimates) :]
    if (
        estimates
        and real
        and register.code != MAX_DEMAND
        and method != Reading.Method.ESTIMATED
        and is_behind(meter, estimates[0].value, value)
        and advance(meter, real[0].value, value) is not None
    ):
        for estimate in reversed(estimates):
            estimate_reading(register=register, day=estimate.date, user=user)
    return reading
