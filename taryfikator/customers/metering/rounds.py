from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from taryfikator.common.text import fold
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.readings import Outcome, record_reading


def unread_registers(day: date, search: str) -> QuerySet[Register]:
    """In the order of a walk: by address."""
    registers = Register.objects.exclude(Q(meter__removed_on__lt=day) | Q(meter__installed_on__gt=day))
    for word in fold(search).split():
        registers = registers.filter(
            Q(meter__search_text__contains=word) | Q(meter__point__search_text__contains=word)
        )
    unread = registers.exclude(readings__date=day).exclude(queued__date=day).select_related("meter__point")
    return unread.order_by("meter__point__city", "meter__point__street", "meter", "pk")


@transaction.atomic
def record_round(*, day: date, values: Mapping[Register, Decimal], user: Any) -> int:
    """Gives the number of readings that were queued."""
    method = Reading.Method.PHYSICAL
    recorded = [
        record_reading(register=register, day=day, value=value, method=method, user=user)
        for register, value in values.items()
    ]
    return sum(one.outcome == Outcome.QUEUED for one in recorded)
