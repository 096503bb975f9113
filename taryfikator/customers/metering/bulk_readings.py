"""Judging the usual rows of a file in a few queries. The rest go one by one through `record_reading`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Subquery, TextField, Value
from django.db.models.functions import Cast, Concat
from django.utils import timezone

from taryfikator.common.acts.in_bulk import add_parts
from taryfikator.common.bulk import among, among_texts, new, raw_rows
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
# What of a meter bears on judging its readings.
COUNTING = ("multiplier", "digits", "installed_on", "removed_on")
USUAL_METHOD = Reading.Method.PHYSICAL.value


class Row(NamedTuple):
    day: date
    code: str
    value: Decimal
    method: str | None = None
    meter: str | None = None


class Dial(NamedTuple):
    """A register, and what it has shown, the latest first.

    A stored one has its `id` here, and its `register` stands for all that count alike, which spares making each.
    """

    register: Register
    past: list[State]
    id: int | None = None


class Dials(NamedTuple):
    """A meter's."""

    number: str
    by_code: dict[str, Dial]


# A state that is to be stored.
Fresh = tuple[Dial, State]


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
    own_number, by_code = dials
    latest = max([dial.past[0].date for dial in by_code.values() if dial.past], default=date.min)
    found: list[Fresh | None] = []
    read_on = defaultdict(set)
    for day, typed, value, method, number in rows:
        dial = by_code.get(code := code_meant(typed, by_code))
        if dial is None or number not in (None, own_number):
            return []
        register, past, _id = dial
        try:
            check_reading(register, day, value, today)
        except Refusal:
            return []
        if day <= latest:
            if not any(one == (day, value, method or one.method) for one in past):
                return []
            found.append(None)
            continue
        if (past and past[0].date >= day) or doubt_after(register, past[:MOST_READINGS_COMPARED], day, value):
            return []
        past.insert(0, State(day, value, method or USUAL_METHOD))
        read_on[day].add(code)
        found.append((dial, past[0]))
    for codes in read_on.values():
        if len(codes) < len(by_code) and set(by_code) - codes - set(OTHER_REGISTERS):
            return []
    return found


def readings_by_day(judged: Iterable[Fresh | None]) -> list[list[Reading]]:
    days = defaultdict(list)
    for dial, (day, value, method) in filter(None, judged):
        link = {"register_id": dial.id} if dial.id else {"register": dial.register}
        days[day].append(new(Reading, date=day, value=value, method=method, **link))
    return list(days.values())


def _dials_at(rows: Mapping[str, Sequence[Row]]) -> dict[str, Dials]:
    """With each register's last reading alone."""
    as_text = Concat(
        Cast("date", TextField()), Value(" "), "value", Value(" "), "method", output_field=TextField()
    )
    registers = Register.objects.filter(meter__point__code__in=among_texts(rows)).annotate(
        last=Subquery(
            Reading.objects.filter(register=OuterRef("pk")).order_by("-date").values_list(as_text)[:1]
        ),
        is_queued=Exists(QueuedReading.objects.filter(register=OuterRef("pk"))),
    )
    named = ("last", "is_queued", "pk", "meter__point__code", "meter", "meter__number", "code")
    found = raw_rows(registers.values_list(*named, *(f"meter__{name}" for name in COUNTING)))
    dials: dict[str, Dials] = {}
    meter_at: dict[str, int] = {}
    unusual = set()
    for last, is_queued, pk, point, meter_id, number, code, *counting in found:
        past = []
        if last:
            day, value, method = last.split()
            past.append(State(date.fromisoformat(day), Decimal(value), method))
        removed_on = counting[-1]
        if removed_on and max(removed_on, past[0].date if past else date.min) < min(
            row.day for row in rows[point]
        ):
            continue
        if is_queued or meter_at.setdefault(point, meter_id) != meter_id:
            unusual.add(point)
        elif point in dials:
            dials[point].by_code[code] = Dial(_register_like(code, *counting), past, pk)
        else:
            dials[point] = Dials(number, {code: Dial(_register_like(code, *counting), past, pk)})
    return {point: one for point, one in dials.items() if point not in unusual}


@lru_cache(maxsize=1000)
def _register_like(code: str, multiplier: str, *rest: int | date | None) -> Register:
    return Register(code=code, meter=Meter(**dict(zip(COUNTING, (Decimal(multiplier), *rest), strict=True))))


def _needs_its_past(dials: Dials, rows: Sequence[Row]) -> bool:
    """A small step forward is never doubted, whatever came before it."""
    for row in rows:
        dial = dials.by_code.get(code_meant(row.code, dials.by_code))
        if dial and dial.past:
            used = (row.value - dial.past[0].value) * dial.register.meter.multiplier
            if row.day < dial.past[0].date or not 0 <= used <= JUMP_AT_LEAST_KWH:
                return True
    return False


def _load_past(meters: Sequence[Dials], rows: Mapping[str, Sequence[Row]]) -> None:
    if not meters:
        return
    since = add_months(min(row.day for some in rows.values() for row in some), -MONTHS_COMPARED)
    ids = among(dial.id for one in meters for dial in one.by_code.values() if dial.id)
    readings, states = Reading.objects.filter(register__in=ids, date__gte=since), defaultdict(list)
    for register_id, day, value, method in raw_rows(
        readings.values_list("register", "date", "value", "method")
    ):
        states[register_id].append(State(day, Decimal(value), method))
    for one in meters:
        if any(dial.past and not states[dial.id] for dial in one.by_code.values()):
            # Last read too long ago to be judged here.
            one.by_code.clear()
        for dial in one.by_code.values():
            dial.past[:] = sorted(states[dial.id], reverse=True)
