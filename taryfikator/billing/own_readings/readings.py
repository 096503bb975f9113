"""Readings that customers send. They only ever add to the end of what is read and billed."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Settlement
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import DAY
from taryfikator.customers.metering.readings import record_reading
from taryfikator.customers.metering.rounds import in_walking_order
from taryfikator.customers.models import Contract, Reading, Register
from taryfikator.customers.models.queue import QueuedReading

LONGEST_AGO = timedelta(days=7)


def registers_to_read(contract: Contract, today: date) -> QuerySet[Register]:
    """None unless the contract runs, or has only just ended."""
    day = min(today, contract.end or today)
    if day < max(contract.start, today - LONGEST_AGO):
        return Register.objects.none()
    registers = Register.objects.filter(meter__point=contract.point_id, meter__reserve=False)
    there = registers.exclude(meter__removed_on__lte=day).exclude(meter__installed_on__gt=day)
    return in_walking_order(there, day + DAY)


@transaction.atomic
def send_readings(
    *, contract: Contract, day: date, values: Mapping[Register, Decimal], today: date, user: Any = None
) -> list[Message]:
    """All of them or none. Gives the doubts about those that wait for a clerk."""
    lock_contracts(Contract.objects.filter(point=contract.point_id))
    _check_day(contract, day, today)
    recorded = [
        record_reading(register=register, day=day, value=value, method=Reading.Method.CUSTOMER, user=user)
        for register, value in values.items()
    ]
    if any(one.reading is None and one.doubt is None for one in recorded):
        raise Refusal("invalid_input", msg("We have already checked that value, and could not accept it."))
    return [one.doubt for one in recorded if one.doubt]


def _check_day(contract: Contract, day: date, today: date) -> None:
    first, last = max(contract.start, today - LONGEST_AGO), min(today, contract.end or today)
    if not first <= day <= last:
        raise Refusal("invalid_input", msg("Give a date from %(first)s to %(last)s.", first=first, last=last))
    here = {"register__meter__point": contract.point_id, "date__gte": day}
    # A customer may mend their own doubtful value, but not one that someone else read.
    waiting = QueuedReading.objects.filter(**here).exclude(value=None).exclude(method=Reading.Method.CUSTOMER)
    if known := Reading.objects.filter(**here).order_by("date").last() or waiting.first():
        text = msg("We already have a reading of %(day)s. If it is wrong, file a complaint.", day=known.date)
        raise Refusal("invalid_input", text)
    billed = Settlement.objects.filter(contract__point=contract.point_id, kind=Settlement.Kind.PERIOD)
    if (until := billed.aggregate(last=Max("end"))["last"]) and day <= until:
        raise Refusal("invalid_input", msg("The days up to %(day)s are already billed.", day=until))
