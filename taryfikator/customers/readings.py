"""Finding the register that a reading belongs to."""

from datetime import date

from django.db.models import Q

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.messages import join, msg
from taryfikator.common.periods import DAY
from taryfikator.customers.models import DeliveryPoint, Meter, Register
from taryfikator.customers.registers import OTHER_REGISTERS, register_name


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
