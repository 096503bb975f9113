"""Storing a record's register readings, and putting back what they replaced."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.meter_files.csire import Record, State
from taryfikator.common.numbers import trimmed
from taryfikator.common.periods import DAY
from taryfikator.customers.metering.csire.obis import registers_by_obis
from taryfikator.customers.metering.readings import (
    Outcome,
    delete_reading,
    find_meter,
    find_register,
    record_reading,
    store_reading,
)
from taryfikator.customers.models import DeliveryPoint, Meter, Reading, Register


class Read(NamedTuple):
    register: Register
    state: State


def registers_read(point: DeliveryPoint, record: Record) -> Iterator[Read]:
    for number in dict.fromkeys(one.meter for one in record.states):
        states = {one.obis: one for one in record.states if one.meter == number}
        meter = find_meter(point, record.day, number)
        codes = registers_by_obis(meter)
        states = _with_totals(states, codes)
        theirs, ours = ({one for one in each if one.startswith("O18")} for each in (states, codes))
        has_zones_we_lack = "O181" in ours and theirs - ours - {"O180"}
        if has_zones_we_lack or (theirs and not theirs & ours):
            raise Refusal(
                "invalid_input",
                msg("Meter %(meter)s has other zones here than in the message.", meter=number),
            )
        for obis in codes.keys() & states.keys():
            register = find_register(point=point, day=record.day, code=codes[obis], meter_number=number)
            yield Read(register, _on_the_dial(states[obis], meter))


def _with_totals(states: dict[str, State], codes: dict[str, str]) -> dict[str, State]:
    """Where we keep one register and the message has only its zones, they are added up."""
    totals = {}
    for total in (one for one in codes if one.endswith("80") and one not in states):
        parts = [state for obis, state in states.items() if obis[:-1] == total[:-1] and obis not in codes]
        if parts:
            before = [one.previous for one in parts if one.previous]
            whole = len(before) == len(parts) and len({day for day, _ in before}) == 1
            totals[total] = parts[0]._replace(
                value=sum((one.value for one in parts), Decimal(0)),
                previous=(before[0][0], sum((value for _, value in before), Decimal(0))) if whole else None,
                adjusted_kwh=sum((one.adjusted_kwh for one in parts), Decimal(0)),
            )
    return states | totals


def _on_the_dial(state: State, meter: Meter) -> State:
    if state.multiplier is None:
        return state._replace(value=trimmed(state.value / meter.multiplier, 6))
    if state.multiplier != meter.multiplier:
        raise Refusal(
            "invalid_input",
            msg(
                "Meter %(meter)s has the multiplier %(ours)s here, and %(theirs)s in the message.",
                meter=meter.number,
                ours=meter.multiplier,
                theirs=state.multiplier,
            ),
        )
    return state._replace(value=trimmed(state.value, 6))


def store_states(reads: list[Read], day: date, user: Any) -> tuple[list[Any], list[Message]]:
    """What was replaced, and remarks. A previous state is taken only where we have none."""
    replaced, remarks = [], []
    for register, state in sorted(reads, key=lambda read: read.register.pk):
        days = [(day, state.value)]
        if state.previous and state.previous[0] < day:
            on, value = state.previous[0], trimmed(state.previous[1], 6)
            ours = register.readings.filter(date=on).first()
            if ours is None and on >= (register.meter.installed_on or on) - DAY:
                days.insert(0, (on, value))
            elif ours and ours.value != value:
                remarks.append(
                    msg(
                        "The message starts from %(value)s on %(day)s, where we have another reading.",
                        value=value,
                        day=on,
                    )
                )
        for on, value in days:
            old = register.readings.filter(date=on).first()
            recorded = record_reading(register=register, day=on, value=value, method=state.method, user=user)
            if recorded.outcome != Outcome.UNCHANGED:
                replaced.append(
                    [register.pk, on.isoformat(), str(value), old and [str(old.value), old.method]]
                )
            if recorded.doubt:
                remarks.append(recorded.doubt)
        if state.adjusted_kwh:
            remarks.append(
                msg(
                    "The operator adds %(kwh)s kWh of losses or corrections, which are not imported.",
                    kwh=state.adjusted_kwh,
                )
            )
    return replaced, remarks


def restore_states(replaced: list[Any], user: Any) -> None:
    """A reading that someone has changed since is left as they made it."""
    for register_id, on, value, old in reversed(replaced):
        day = date.fromisoformat(on)
        for register in Register.objects.filter(pk=register_id):
            for queued in register.queued.filter(date=day):
                if queued.value in (None, Decimal(value)):
                    queued.delete()
            now: Reading | None = register.readings.filter(date=day).first()
            if now and now.value == Decimal(value) and old:
                store_reading(register=register, day=day, value=Decimal(old[0]), method=old[1], user=user)
            elif now and now.value == Decimal(value):
                delete_reading(reading=now)
