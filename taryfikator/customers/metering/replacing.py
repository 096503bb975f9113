from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.model_rows import update_row
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.models import ContractTerms, DeliveryPoint, Meter, Reading
from taryfikator.customers.registers import OTHER_REGISTERS
from taryfikator.customers.supply import zones_of
from taryfikator.tariffs.catalogue import StoredCatalogue


def registers_needed(meter: Meter) -> list[str]:
    """Those of its successor: its own, unless the point's latest group has zones that it lacks."""
    own = [register.code for register in meter.registers.all()]
    terms = ContractTerms.objects.filter(contract__point=meter.point_id).order_by("valid_from").last()
    zones = zones_of(terms, StoredCatalogue()) if terms else ()
    if len(zones) < 2 or set(zones) <= set(own):
        return own
    return [*zones, *(code for code in own if code in OTHER_REGISTERS)]


def meters_lacking_zones(point: DeliveryPoint) -> list[Meter]:
    return [
        meter
        for meter in point.meters.filter(removed_on=None)
        if registers_needed(meter) != [register.code for register in meter.registers.all()]
    ]


@transaction.atomic
def replace_meter(
    *,
    old: Meter,
    day: date,
    details: Mapping[str, Any],
    last_states: Mapping[str, Decimal],
    first_states: Mapping[str, Decimal],
    user: Any,
) -> Meter:
    """`details` are the new meter's fields. It gets a register for each of its first states.

    An old register that cannot be read any more is left out of `last_states`; its days need a fault.
    """
    if old.removed_on or Reading.objects.filter(register__meter=old, date__gt=day).exists():
        raise Refusal("invalid_input", msg("The meter is already removed, or has later readings."))
    update_row(old, {"removed_on": day})
    new = Meter(point=old.point, installed_on=day, reserve=old.reserve, customer_owned=old.customer_owned)
    update_row(new, details)
    states = [(one, last_states[one.code]) for one in old.registers.all() if one.code in last_states]
    states += [(new.registers.create(code=code), value) for code, value in first_states.items()]
    for register, value in states:
        record_reading(register=register, day=day, value=value, method=Reading.Method.PHYSICAL, user=user)
    return new
