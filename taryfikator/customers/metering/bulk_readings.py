"""Judging the usual rows of a file in a few queries. The rest go one by one through `record_reading`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import timezone

from taryfikator.common.acts.in_bulk import add_parts
from taryfikator.common.bulk import among, new, raw_rows
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import add_months
from taryfikator.customers.metering.doubts import (
    JUMP_AT_LEAST_KWH,
    MOST_READINGS_COMPARED,
    State,
    doubt_after,
)
from taryfikator.customers.metering.readings import check_reading
from taryfikator.customers.models import Meter, Reading, Register
from taryfikator.customers.models.queue import QueuedReading
from taryfikator.customers.registers import OTHER_REGISTERS, code_meant

# The year before the last reading, which may itself be a year old and close a year.
MONTHS_COMPARED = 37
METER_FIELDS = ("id", "number", "multiplier", "digits", "installed_on", "removed_on")
USUAL_METHOD = Reading.Method.PHYSICAL.value


class Row(NamedTuple):
    day: date
    code: str
    value: Decimal
    method: str | None = None
    meter: str | None = None


class Dials(NamedTuple):
    """A meter's registers, and what they have shown, the latest first. Both are by the registers' codes."""

    meter: Meter
    registers: dict[str, Register]
    states: dict[str, list[State]]


# A state that is to be stored.
Fresh = tuple[Register, State]


def points_of_meters(numbers: Collection[str]) -> dict[str, str]:
    """By number, the PPE of each meter that has only ever been at one point."""
    codes = defaultdict(set)
    for number, code in Meter.objects.filter(number__in=numbers).values_list("number", "point__code"):
        codes[number].add(code)
    return {number: found.pop() for number, found in codes.items() if len(found) == 1}


@transaction.atomic
def store_plain_readings(rows: Mapping[str, Sequence[Row]]) -> set[str]:
    """`rows` are by PPE. Stores and gives the points whose one meter is newly read, whole and beyond doubt."""
    plain = {code: found for code, found in judge_points(rows).items() if all(found)}
    add_parts([day for found in plain.values() for day in readings_by_day(found)], [Reading])
    return set(plain)


def judge_points(rows: Mapping[str, Sequence[Row]]) -> dict[str, list[Fresh | None]]:
    """By PPE, what `judge` gives for each point that has one meter, and nothing in the queue."""
    if not rows:
        return {}
    dials, today = _dials_at(rows), timezone.localdate()
    _load_past([one for code, one in dials.items() if _needs_its_past(one, rows[code])], rows)
    return {code: found for code, one in dials.items() if (found := judge(one, rows[code], today))}


def judge(dials: Dials, rows: Sequence[Row], today: date) -> list[Fresh | None]:
    """For each row its new state, or None if it is stored already. Empty unless all are whole and beyond doubt."""
    meter, registers, states = dials
    latest = max([past[0].date for past in states.values() if past], default=date.min)
    found: list[Fresh | None] = []
    read_on = defaultdict(set)
    for day, typed, value, method, number in rows:
        register = registers.get(code := code_meant(typed, registers))
        if register is None or number not in (None, meter.number):
            return []
        try:
            check_reading(register, day, value, today)
        except Refusal:
            return []
        past = states[code]
        if day <= latest:
            if not any(one == (day, value, method or one.method) for one in past):
                return []
            found.append(None)
            continue
        if (past and past[0].date >= day) or doubt_after(register, past[:MOST_READINGS_COMPARED], day, value):
            return []
        past.insert(0, State(day, value, method or USUAL_METHOD))
        read_on[day].add(code)
        found.append((register, past[0]))
    zones = {code for code in registers if code not in OTHER_REGISTERS}
    return found if all(zones <= codes for codes in read_on.values()) else []


def readings_by_day(judged: Iterable[Fresh | None]) -> list[list[Reading]]:
    days = defaultdict(list)
    for register, (day, value, method) in filter(None, judged):
        days[day].append(new(Reading, register=register, date=day, value=value, method=method))
    return list(days.values())


def _dials_at(rows: Mapping[str, Sequence[Row]]) -> dict[str, Dials]:
    """With each register's last reading alone."""
    last = Reading.objects.filter(register=OuterRef("pk")).order_by("-date").values("pk")[:1]
    registers = Register.objects.filter(meter__point__code__in=list(rows)).annotate(last=Subquery(last))
    found = raw_rows(
        registers.values_list(
            "last", "pk", "code", "meter__point__code", *(f"meter__{one}" for one in METER_FIELDS)
        )
    )
    states = _states(Reading.objects.filter(pk__in=among(one[0] for one in found if one[0])))
    waiting = QueuedReading.objects.filter(register__in=among(one[1] for one in found))
    queued = set(waiting.values_list("register", flat=True))
    dials: dict[str, Dials] = {}
    unusual = set()
    for _last, pk, code, point, meter_id, number, multiplier, digits, installed_on, removed_on in found:
        past = states[pk]
        if removed_on and max(removed_on, past[0].date if past else date.min) < min(
            row.day for row in rows[point]
        ):
            continue
        if point not in dials:
            details = {"digits": digits, "installed_on": installed_on, "removed_on": removed_on}
            meter = new(Meter, id=meter_id, number=number, multiplier=Decimal(multiplier), **details)
            dials[point] = Dials(meter, {}, {})
        meter, own_registers, own_states = dials[point]
        if meter.pk != meter_id or pk in queued:
            unusual.add(point)
        own_registers[code], own_states[code] = new(Register, id=pk, meter=meter, code=code), past
    return {point: one for point, one in dials.items() if point not in unusual}


def _needs_its_past(dials: Dials, rows: Sequence[Row]) -> bool:
    """A small step forward is never doubted, whatever came before it."""
    for row in rows:
        if past := dials.states.get(code_meant(row.code, dials.registers)):
            used = (row.value - past[0].value) * dials.meter.multiplier
            if row.day < past[0].date or not 0 <= used <= JUMP_AT_LEAST_KWH:
                return True
    return False


def _load_past(dials: Sequence[Dials], rows: Mapping[str, Sequence[Row]]) -> None:
    if not dials:
        return
    since = add_months(min(row.day for some in rows.values() for row in some), -MONTHS_COMPARED)
    ids = among(register.pk for one in dials for register in one.registers.values())
    states = _states(Reading.objects.filter(register__in=ids, date__gte=since))
    for one in dials:
        for code, register in list(one.registers.items()):
            if one.states[code] and not states[register.pk]:
                # Last read too long ago to be judged here.
                one.registers.clear()
            one.states[code] = sorted(states[register.pk], reverse=True)


def _states(readings: QuerySet[Reading]) -> dict[int, list[State]]:
    states = defaultdict(list)
    for register_id, day, value, method in raw_rows(
        readings.values_list("register", "date", "value", "method")
    ):
        states[register_id].append(State(day, Decimal(value), method))
    return states
