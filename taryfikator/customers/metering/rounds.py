from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from taryfikator.common.acts.recording import part
from taryfikator.common.text import fold
from taryfikator.customers.metering.queue import estimate_reading
from taryfikator.customers.metering.readings import Outcome, record_reading
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.models.queue import QueuedReading


def unread_registers(day: date, search: str) -> QuerySet[Register]:
    """In the order of a walk: by address. A zone that was left out is still unread; a doubtful value is not."""
    registers = Register.objects.exclude(Q(meter__removed_on__lt=day) | Q(meter__installed_on__gt=day))
    for word in fold(search).split():
        registers = registers.filter(
            Q(meter__search_text__contains=word) | Q(meter__point__search_text__contains=word)
        )
    here = {"register": OuterRef("pk"), "date": day}
    unread = registers.exclude(Exists(Reading.objects.filter(**here)))
    return in_walking_order(
        unread.exclude(Exists(QueuedReading.objects.filter(**here).exclude(value=None))), day
    )


def in_walking_order(registers: QuerySet[Register], day: date) -> QuerySet[Register]:
    """Each has `last_value` and `last_read_on`, from before the day."""
    last = Reading.objects.filter(register=OuterRef("pk"), date__lt=day).order_by("-date")
    return (
        registers.select_related("meter__point")
        .annotate(
            last_value=Subquery(last.values("value")[:1]), last_read_on=Subquery(last.values("date")[:1])
        )
        .order_by("meter__point__city", "meter__point__street", "meter", "pk")
    )


@transaction.atomic
def record_round(
    *,
    day: date,
    values: Mapping[Register, Decimal],
    method: str,
    to_estimate: Iterable[Register] = (),
    user: Any,
) -> int:
    """Gives the number of readings that were queued."""
    recorded = []
    for register, value in values.items():
        with part():
            recorded.append(record_reading(register=register, day=day, value=value, method=method, user=user))
    for register in to_estimate:
        if not register.readings.filter(date=day).exists():
            with part():
                estimate_reading(register=register, day=day, user=user)
    return sum(one.outcome == Outcome.QUEUED for one in recorded)
