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
from taryfikator.customers.data_changes import note_reading
from taryfikator.customers.metering.doubts import doubt_about
from taryfikator.customers.models import DeliveryPoint, Meter, Reading, Register
from taryfikator.customers.registers import OTHER_REGISTERS, code_meant, register_name
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

MOST_ON_A_DIAL = 10**10


class Outcome(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    UNCHANGED = "unchanged"
    QUEUED = "queued"


class Recorded(NamedTuple):
    """`reading` is None if the value waits in the queue, and `doubt` then says why, or was rejected there."""

    outcome: Outcome
    reading: Reading | None
    doubt: Message | None = None


@transaction.atomic
def record_reading(
    *, register: Register, day: date, value: Decimal, method: str, user: Any = None
) -> Recorded:
    """The one way in for a reading. Raises a Refusal for one that cannot be right."""
    check_reading(register, day, value)
    known = register.readings.filter(date=day).first()
    if (known is None or known.value != value) and (doubt := doubt_about(register, day, value)):
        if any(one.value == value for one in register.rejected.filter(date=day)):
            return Recorded(Outcome.UNCHANGED, known)
        register.queued.update_or_create(
            date=day, defaults={"value": value, "method": method, "doubt": doubt}
        )
        recorded = Recorded(Outcome.QUEUED, None, doubt)
    else:
        recorded = _store(known or Reading(register=register, date=day), value, method, user)
    if recorded.outcome in (Outcome.NEW, Outcome.QUEUED):
        _queue_missing_zones(register, day, method)
    return recorded


def check_reading(register: Register, day: date, value: Decimal, today: date | None = None) -> None:
    meter = register.meter
    if day > (today or timezone.localdate()):
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=day))
    if not (meter.installed_on or day) - DAY <= day <= (meter.removed_on or day):
        raise Refusal(
            "invalid_input",
            msg("On %(day)s the point has no meter %(number)s.", day=day, number=meter.number),
        )
    most = 10**meter.digits if meter.digits else MOST_ON_A_DIAL
    if not 0 <= value < most:
        raise Refusal(
            "invalid_input",
            msg(
                "Reading: %(value)s does not fit the dial of meter %(meter)s.",
                value=value,
                meter=meter.number,
            ),
        )


@transaction.atomic
def store_reading(*, register: Register, day: date, value: Decimal, method: str, user: Any) -> Recorded:
    """For a value that a clerk vouches for, and that is therefore not doubted."""
    check_reading(register, day, value)
    reading = register.readings.filter(date=day).first() or Reading(register=register, date=day)
    return _store(reading, value, method, user)


def _store(reading: Reading, value: Decimal, method: str, user: Any) -> Recorded:
    register, is_new = reading.register, reading.pk is None
    register.queued.filter(date=reading.date).delete()
    if not is_new and (reading.value, reading.method) == (value, method):
        return Recorded(Outcome.UNCHANGED, reading)
    if is_new or reading.value != value:
        note_reading(register, reading.date, is_new=is_new)
    if user is not None:
        reading._history_user = user  # type: ignore[attr-defined]
    reading.value, reading.method = value, Reading.Method(method).value
    reading.save()
    return Recorded(Outcome.NEW if is_new else Outcome.CHANGED, reading)


@transaction.atomic
def delete_reading(*, reading: Reading) -> None:
    note_reading(reading.register, reading.date)
    reading.delete()


def _queue_missing_zones(register: Register, day: date, method: str) -> None:
    """Each entry goes again when its zone's reading arrives, as it mostly does in the next row."""
    not_zones = (ALL_DAY, *OTHER_REGISTERS)
    if register.code in not_zones:
        return
    for other in register.meter.registers.exclude(code__in=[*not_zones, register.code]):
        if not other.readings.filter(date=day).exists():
            doubt = msg("This zone is missing from the meter's readings of that day.")
            other.queued.get_or_create(date=day, defaults={"method": method, "doubt": doubt})


def find_point(code: str) -> DeliveryPoint:
    point = DeliveryPoint.objects.filter(code=compact_point_code(code)).first()
    if point is None:
        raise unknown_point(code)
    return point


def find_point_of_meter(number: str | None, day: date) -> DeliveryPoint:
    if not number:
        raise Refusal("invalid_input", msg("Give the PPE or the meter's number."))
    meters = Meter.objects.filter(_is_there_on(day), number=number).select_related("point")
    points = {meter.point.code: meter.point for meter in meters}
    if not points:
        text = msg(
            "On %(day)s no point has meter %(number)s. Enter its contract first.", day=day, number=number
        )
        raise Refusal("invalid_input", text)
    if len(points) > 1:
        codes = ", ".join(sorted(points))
        text = msg(
            "Meter %(number)s is at several points: %(codes)s. Give the PPE.", number=number, codes=codes
        )
        raise Refusal("invalid_input", text)
    return points.popitem()[1]


def _is_there_on(day: date) -> Q:
    return (Q(installed_on=None) | Q(installed_on__lte=day + DAY)) & (
        Q(removed_on=None) | Q(removed_on__gte=day)
    )


def unknown_point(code: str) -> Refusal:
    return Refusal(
        "invalid_input", msg("There is no delivery point %(code)s. Enter its contract first.", code=code)
    )


def find_register(*, point: DeliveryPoint, day: date, code: str, meter_number: str | None = None) -> Register:
    """A register for something other than a zone is added to the meter at its first reading."""
    meter = _find_meter(point, day, code, meter_number)
    registers = {register.code: register for register in meter.registers.all()}
    if (code := code_meant(code, registers)) in registers:
        return registers[code]
    if code in OTHER_REGISTERS:
        return meter.registers.create(code=code)
    if not code:
        raise Refusal("invalid_input", msg("Say which zone of meter %(meter)s was read.", meter=meter.number))
    raise Refusal(
        "invalid_input",
        msg(
            "Meter %(meter)s has no register “%(name)s”. It has: %(names)s.",
            meter=meter.number,
            name=register_name(code),
            names=join(map(register_name, registers), ", "),
        ),
    )


def find_meter(point: DeliveryPoint, day: date, number: str) -> Meter:
    return _find_meter(point, day, "", number)


def _find_meter(point: DeliveryPoint, day: date, code: str, number: str | None) -> Meter:
    there = point.meters.filter(_is_there_on(day)).prefetch_related("registers")
    meters = list(there.filter(number=number) if number else there)
    for narrower in (
        lambda meter: not meter.reserve,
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
