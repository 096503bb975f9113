"""Everything that was measured or declared for some contracts, loaded in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.common.bulk import among
from taryfikator.common.periods import DAY
from taryfikator.customers.models import (
    Contract,
    Declaration,
    Meter,
    ProfileMonth,
    Reading,
    Register,
    SubMeter,
)
from taryfikator.customers.models.faults import MeterFault
from taryfikator.customers.models.queue import QueuedReading


class State(NamedTuple):
    value: Decimal
    method: str
    read_on: date


class RegisterData(NamedTuple):
    """`states` is by the day whose end each one marks, in order. `queued` and `unread` wait for a clerk."""

    meter: Meter
    code: str
    states: dict[date, State]
    queued: Sequence[date] = ()
    unread: Sequence[date] = ()


@dataclass
class MeterData:
    contract: Contract
    registers: list[RegisterData] = field(default_factory=list)
    profile_months: list[ProfileMonth] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    reserve_registers: list[RegisterData] = field(default_factory=list)
    faults: list[MeterFault] = field(default_factory=list)
    # Those that are taken off this point's bills, each with its own data.
    sub_meters: list[tuple[SubMeter, "MeterData"]] = field(default_factory=list)


def load_meter_data(contracts: Sequence[Contract], since: date) -> dict[int, MeterData]:
    data, links = _load(contracts, since), defaultdict(list)
    points = among({contract.point_id for contract in contracts})
    for link in SubMeter.objects.filter(parent__in=points, deducted=True).select_related("point"):
        links[link.parent_id].append(link)
    pairs = [(contract, link) for contract in contracts for link in links.get(contract.point_id, ())]
    wanted = [
        (link.point_id, max(link.start, one.start), max(link.start, one.first_billed_day))
        for one, link in pairs
    ]
    for (contract, link), own in zip(pairs, load_points(wanted, since), strict=True):
        data[contract.pk].sub_meters.append((link, own))
    return data


def load_points(points: Sequence[tuple[int, date, date]], since: date) -> list[MeterData]:
    """For points apart from any contract: each one's id, its first day, and the first day that is billed."""
    stand_ins = [
        Contract(pk=-place, point_id=point, start=start, billing_start=billed_from)
        for place, (point, start, billed_from) in enumerate(points, 1)
    ]
    return list(_load(stand_ins, since).values()) if points else []


def _load(contracts: Sequence[Contract], since: date) -> dict[int, MeterData]:
    points = among({contract.point_id for contract in contracts})
    states: dict[int, dict[date, State]] = defaultdict(dict)
    readings = Reading.objects.filter(register__meter__point__in=points, date__gte=since).order_by("date")
    for register_id, day, value, method in readings.values_list("register_id", "date", "value", "method"):
        states[register_id][day] = State(value, method, day)
    queued: dict[int, list[date]] = defaultdict(list)
    unread: dict[int, list[date]] = defaultdict(list)
    faults = defaultdict(list)
    waiting = QueuedReading.objects.filter(register__meter__point__in=points)
    for register_id, day, value in waiting.values_list("register_id", "date", "value"):
        (unread if value is None else queued)[register_id].append(day)
    for fault in MeterFault.objects.filter(meter__point__in=points).select_related("meter").order_by("start"):
        faults[fault.meter.point_id].append(fault)
    registers, months = defaultdict(list), defaultdict(list)
    for register in Register.objects.filter(meter__point__in=points).select_related("meter"):
        registers[register.meter.point_id].append(register)
    for month in ProfileMonth.objects.filter(
        point__in=points, month__gte=since.replace(day=1), replaced_at=None
    ):
        months[month.point_id].append(month)
    data = {}
    for contract in contracts:
        one = data[contract.pk] = MeterData(
            contract, profile_months=months[contract.point_id], faults=faults[contract.point_id]
        )
        for register in registers[contract.point_id]:
            meter, pk = register.meter, register.pk
            (one.reserve_registers if meter.reserve else one.registers).append(
                RegisterData(meter, register.code, opened(states[pk], contract), queued[pk], unread[pk])
            )
    for declaration in Declaration.objects.filter(contract__in=among(data), end__gte=since):
        data[declaration.contract_id].declarations.append(declaration)
    return data


def opened(states: dict[date, State], contract: Contract) -> dict[date, State]:
    """A reading dated on the first billed day opens it, unless there is one from the day before."""
    first = contract.first_billed_day
    if first not in states or first - DAY in states:
        return states
    return {first - DAY if day == first else day: state for day, state in states.items()}
