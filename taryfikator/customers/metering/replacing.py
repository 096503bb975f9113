from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.sheets import update_row
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.readings import record_reading


@transaction.atomic
def replace_meter(
    *,
    old: Meter,
    day: date,
    details: Mapping[str, Any],
    states: Mapping[str, tuple[Decimal, Decimal]],
    user: Any,
) -> Meter:
    """`details` are the new meter's fields; `states` has each register's last old and first new value."""
    if old.removed_on or Reading.objects.filter(register__meter=old, date__gt=day).exists():
        raise Refusal("invalid_input", msg("The meter is already removed, or has later readings."))
    update_row(old, {"removed_on": day})
    new = Meter(point=old.point, installed_on=day)
    update_row(new, details)
    for register in old.registers.all():
        for one, value in zip(
            (register, new.registers.create(code=register.code)), states[register.code], strict=True
        ):
            record_reading(register=one, day=day, value=value, method=Reading.Method.PHYSICAL, user=user)
    return new
