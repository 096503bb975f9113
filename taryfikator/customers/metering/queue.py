"""What a clerk decides about a doubtful reading."""

from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.customers.metering.doubts import estimated_value
from taryfikator.customers.metering.models import QueuedReading
from taryfikator.customers.models import Reading
from taryfikator.customers.readings import store_reading


@transaction.atomic
def settle_reading(*, queued: QueuedReading, value: Decimal | None, user: Any) -> None:
    """Stores the value, accepted or corrected, without doubting it again. None asks for an estimate."""
    register, day, method = queued.register, queued.date, queued.method
    if value is None:
        value, method = estimated_value(register, day), Reading.Method.ESTIMATED
    store_reading(register=register, day=day, value=value, method=method, user=user)
