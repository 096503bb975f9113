"""Finding the register that a reading belongs to, and storing the reading."""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.periods import DAY
from taryfikator.common.tables.sheets import UNCHANGED, update_row
from taryfikator.customers.metering.doubts import doubt_about
from taryfikator.customers.models import DeliveryPoint, Meter, MeterDataChange, Reading, Register
from taryfikator.customers.registers import OTHER_REGISTERS, register_name

MOST_ON_A_DIAL = 10**10


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    QUEUED = "queued"


class Recorded(NamedTuple):
    """`reading` is None if the value waits in the queue, and `doubt` then says why."""

    outcome: Outcome
    reading: Reading | None
    doubt: Message | None = None


@transaction.atomic
def record_reading(
    *, register: Register, day: date, value: Decimal, method: str, user: Any = None
) -> Recorded:
    """The one way in for a reading. Raises a Refusal for one that cannot be right."""
    if day > timezone.localdate():
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=day))
    if not 0 <= value <= MOST_ON_A_DIAL or register.readings.filter(date=day, value=value).exists():
        doubt = None
    else:
        doubt = doubt_about(register, day, value)
    if doubt:
        register.queued.update_or_create(
            date=day, defaults={"value": value, "method": method, "doubt": doubt}
        )
        return Recorded(Outcome.QUEUED, None, doubt)
    return store_reading(register=register, day=day, value=value, method=method, user=user)


def store_reading(*, register: Register, day: date, value: Decimal, method: str, user: Any) -> Recorded:
    reading = register.readings.filter(date=day).first() or Reading(register=register, date=day)
    register.queued.filter(date=day).delete()
    before = None if reading.pk is None else reading.value
    if user is not None:
        reading._history_user = user  # type: ignore[attr-defined]
    if update_row(reading, {"value": value, "method": method}) == UNCHANGED:
        return Recorded(Outcome.UNCHANGED, reading)
    if before is not None and before != value:
        note_change(register, day)
    return Recorded(Outcome.NEW if before is None else Outcome.CHANGED, reading)


def note_change(register: Register, day: date) -> None:
    """A reading closes one stretch of days and opens the next, so both change with it."""
    days = register.readings.order_by("date").values_list("date", flat=True)
    previous, following = days.filter(date__lt=day).last(), days.filter(date__gt=day).first()
    MeterDataChange.objects.create(
        point_id=register.meter.point_id, start=previous + DAY if previous else day, end=following or day
    )


def find_point(code: str) -> DeliveryPoint:
    point = DeliveryPoint.objects.filter(code=compact_point_code(code)).first()
    if point is None:
        raise Refusal(
            "invalid_input", msg("There is no delivery point %(code)s. Enter its contract first.", code=code)
        )
    return point


def find_register(*, point: DeliveryPoint, day: date, code: str, meter_number: str | None = None) -> Register:
    """A register for something other than a zone is added to the meter at its first reading."""
    meter = _find_meter(point, day, code, meter_number)
    registers = {register.code: register for register in meter.registers.all()}
    if code in registers:
        return registers[code]
    if code in OTHER_REGISTERS:
        return meter.registers.create(code=code)
    raise Refusal(
        "invalid_input",
        msg(
            "Meter %(meter)s has no register “%(name)s”. It has: %(names)s.",
            meter=meter.number,
            name=register_name(code),
            names=join(map(register_name, registers), ", "),
        ),
    )


def _find_meter(point: DeliveryPoint, day: date, code: str, number: str | None) -> Meter:
    there = point.meters.filter(
        Q(installed_on=None) | Q(installed_on__lte=day + DAY), Q(removed_on=None) | Q(removed_on__gte=day)
    ).prefetch_related("registers")
    meters = list(there.filter(number=number) if number else there)
    for narrower in (
        lambda meter: (meter.installed_on or day) <= day,
        lambda meter: any(register.code == code for register in meter.registers.all()),
    ):
        meters = list(filter(narrower, meters)) or meters
    if not meters:
        text = msg("On %(day)s the point has no meter %(number)s.", day=day, number=number)
        raise Refusal("invalid_input", text if number else msg("On %(day)s the point has no meter.", day=day))
    if len(meters) > 1:
        numbers = ", ".join(meter.number for meter in meters)
        raise Refusal(
            "invalid_input",
            msg("On %(day)s the point has meters %(numbers)s. Say which was read.", day=day, numbers=numbers),
        )
    return meters[0]
