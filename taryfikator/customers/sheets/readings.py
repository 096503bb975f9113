from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.messages import join
from taryfikator.common.meter_files.collecting import in_row
from taryfikator.common.tables.cells import to_code
from taryfikator.common.tables.matching import Spread
from taryfikator.common.tables.model_columns import column_for, labelled
from taryfikator.common.tables.reading import Column, Record, one_of, read_table
from taryfikator.common.tables.sheets import NEW, UNCHANGED, UPDATED, Plan, Queued, Sheet
from taryfikator.common.translation import show
from taryfikator.customers.metering.bulk_readings import Row, judge_points, points_of_meters, readings_by_day
from taryfikator.customers.metering.readings import (
    Outcome,
    find_point,
    find_point_of_meter,
    find_register,
    record_reading,
)
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.registers import register_name
from taryfikator.customers.sheets.clues import METER_CLUES, POINT_CLUES
from taryfikator.customers.sheets.zones import NOT_READINGS, READING_CLUES, guess_zones, zone_column

METHOD_WORDS = {
    "rzeczywisty": "physical",
    "inkasent": "physical",
    "odbiorca": "customer",
    "klient": "customer",
}
# Under “Strefa 1” stand that zone's states, not the names or numbers of zones.
A_STATE = "[0-9][0-9 .,]+(?<![.]8[.][0-9])"


def reading_columns() -> list[Column]:
    return [
        Column(
            "point",
            _("PPE"),
            lambda cell: compact_point_code(to_code(cell)),
            required=True,
            aliases=["kod PPE", "nr PPE", "numer PPE"],
            **POINT_CLUES,
        ),
        column_for(Reading, "date", required=True, aliases=["data"], clues=["dzień odczytu", "odczytano"]),
        zone_column(
            "zone",
            _("Zone"),
            required=True,
            aliases=["register", "rejestr"],
            unlike=A_STATE,
        ),
        column_for(
            Reading,
            "value",
            required=True,
            aliases=["stan", "stan licznika", "odczyt", "wartość"],
            clues=READING_CLUES,
            false_clues=NOT_READINGS,
        ),
        column_for(
            Meter,
            "number",
            key="meter",
            aliases=["licznik", "nr licznika"],
            hint=_("If the point has several, or in place of the PPE."),
            **METER_CLUES,
        ),
        column_for(
            Reading,
            "method",
            parse=one_of(Reading.Method.choices, METHOD_WORDS),
            aliases=["rodzaj odczytu"],
            often_fixed=True,
        ),
    ]


class ReadingSheet(Sheet):
    title = _("meter readings")
    identity = ("point", "date", "zone", "meter")
    spread = Spread("value", kind="zone", day="date")
    most_rows_at_once = 2500

    def columns(self) -> list[Column]:
        return reading_columns()

    def columns_given(self, keys: Collection[str]) -> list[Column]:
        """A meter's number will do for the point, and a meter with one zone needs none named."""
        required = {
            "point": "meter" not in keys,
            "meter": "meter" in keys and "point" not in keys,
            "zone": False,
        }
        return [replace(one, required=required.get(one.key, one.required)) for one in self.columns()]

    def guess_kinds(self, headings: Sequence[str]) -> list[str]:
        return guess_zones(headings)

    def belong_together(self, first: Record, second: Record) -> bool:
        return all(first.values.get(key) == second.values.get(key) for key in ("point", "meter"))

    def plan(self, records: Sequence[Record]) -> Plan:
        numbers = {one.values.get("meter") or "" for one in records if not one.values.get("point")}
        points, rows, at_point = points_of_meters(numbers), defaultdict(list), defaultdict(list)
        for record in records:
            given = record.values.get
            if code := given("point") or points.get(given("meter") or ""):
                day, value = record.values["date"], record.values["value"]
                rows[code].append(Row(day, given("zone") or "", value, given("method"), given("meter")))
                at_point[code].append(record)
        judged = judge_points(rows)
        outcomes = [
            (record, NEW if fresh else UNCHANGED)
            for code, found in judged.items()
            for record, fresh in zip(at_point[code], found, strict=True)
        ]
        return Plan(outcomes, chain.from_iterable(map(readings_by_day, judged.values())), [Reading])

    def store(self, values: dict[str, Any]) -> str | Queued:
        day, number = values["date"], values.get("meter")
        point = find_point(values["point"]) if values.get("point") else find_point_of_meter(number, day)
        register = find_register(point=point, day=day, code=values.get("zone") or "", meter_number=number)
        method = values.get("method") or (register.readings.filter(date=day).first() or Reading()).method
        recorded = record_reading(register=register, day=day, value=values["value"], method=method)
        if recorded.doubt:
            return Queued(recorded.doubt)
        return {Outcome.CHANGED: UPDATED, Outcome.UNCHANGED: UNCHANGED}.get(recorded.outcome, NEW)

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for reading in queryset.select_related("register__meter__point").iterator(chunk_size=1000):
            meter, zone = reading.register.meter, show(register_name(reading.register.code))
            yield labelled(reading) | {"point": meter.point.code, "zone": zone, "meter": meter.number}


def describe_readings(content: bytes) -> dict[str, Any]:
    rows = []
    for record in read_table(content, reading_columns()).records:
        if record.errors:
            raise in_row(record.row, join(record.errors))
        values = record.values
        day, value = values["date"].isoformat(), f"{values['value']:f}"
        rows.append({"point": values["point"], "date": day, "zone": values["zone"], "value": value})
    return {"kind": "readings", "rows": rows}
