"""The usual rows of a long file, stored in a few queries. The rest go one by one through `record_reading`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef
from simple_history.utils import bulk_create_with_history

from taryfikator.common.acts.recording import note_added
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import add_months
from taryfikator.customers.metering.doubts import MOST_READINGS_COMPARED, doubt_after
from taryfikator.customers.metering.readings import check_reading
from taryfikator.customers.models import Reading, Register
from taryfikator.customers.models.queue import QueuedReading
from taryfikator.customers.registers import OTHER_REGISTERS

# The year before the last reading, which may itself be a year old and close a year.
MONTHS_COMPARED = 37


class Row(NamedTuple):
    day: date
    code: str
    value: Decimal
    method: str
    meter: str | None


def store_plain_readings(rows: Mapping[str, Sequence[Row]]) -> set[str]:
    """`rows` are by PPE. Stores and gives the points whose one meter is newly read, whole and beyond doubt."""
    if not rows:
        return set()
    since = add_months(min(row.day for some in rows.values() for row in some), -MONTHS_COMPARED)
    found = (
        Register.objects.filter(meter__point__code__in=list(rows))
        .select_related("meter__point")
        .annotate(
            is_queued=Exists(QueuedReading.objects.filter(register=OuterRef("pk"))),
            was_read=Exists(Reading.objects.filter(register=OuterRef("pk"))),
        )
    )
    registers, earlier = defaultdict(list), defaultdict(list)
    for register in found:
        registers[register.meter.point.code].append(register)
    past = Reading.objects.filter(register__in=[one.pk for one in found], date__gte=since).order_by("-date")
    for reading in past.values_list("register_id", "date", "value", "method", named=True):
        earlier[reading.register_id].append(reading)
    plain = {
        code: readings for code, some in rows.items() if (readings := _plain(some, registers[code], earlier))
    }
    bulk_create_with_history([reading for readings in plain.values() for reading in readings], Reading)
    note_added(plain.values())
    return set(plain)


def _plain(rows: Sequence[Row], registers: list[Any], earlier: Mapping[int, list[Any]]) -> list[Reading]:
    day, codes = rows[0].day, {row.code for row in rows}
    present = [one for one in registers if (one.meter.removed_on or day) >= day]
    by_code = {one.code: one for one in present}
    if (
        len({one.meter_id for one in present}) != 1
        or len(codes) != len(rows)
        or not set(by_code) - set(OTHER_REGISTERS) <= codes <= set(by_code)
        or any(one.is_queued or (one.was_read and not earlier[one.pk]) for one in present)
        or any(earlier[one.pk][0].date >= day for one in registers if earlier[one.pk])
    ):
        return []
    readings = []
    for row in rows:
        register = by_code[row.code]
        try:
            check_reading(register, day, row.value)
        except Refusal:
            return []
        past = earlier[register.pk][:MOST_READINGS_COMPARED]
        if (
            row.day != day
            or row.meter not in (None, register.meter.number)
            or doubt_after(register, past, day, row.value)
        ):
            return []
        readings.append(Reading(register=register, date=day, value=row.value, method=row.method))
    return readings
