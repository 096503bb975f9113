from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.messages import join
from taryfikator.common.meter_files.collecting import in_row
from taryfikator.common.tables.cells import to_code, to_text
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.reading import Column, Record, one_of, read_table
from taryfikator.common.tables.sheets import NEW, UNCHANGED, UPDATED, Queued, Sheet, column_for, labelled
from taryfikator.common.translation import choices, show
from taryfikator.customers.metering.bulk_readings import Row, store_plain_readings
from taryfikator.customers.metering.readings import Outcome, find_point, find_register, record_reading
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.registers import REGISTERS, register_name

REGISTER_WORDS = {
    "all_day": ["całodobowa", "całodobowy", "całodobowo", "jednostrefowa", "cała doba"],
    "day": ["dzienna", "dzień", "dzienny"],
    "night": ["nocna", "noc", "nocny"],
    "peak": ["szczytowa", "szczyt"],
    "off_peak": ["pozaszczytowa", "pozaszczyt"],
    "rest": ["pozostałe godziny doby", "pozostałe", "reszta doby"],
    "export_kwh": ["oddana", "energia oddana", "wprowadzona", "energia wprowadzona"],
    "max_kw": ["moc", "moc maksymalna"],
    "inductive_kvarh": ["bierna indukcyjna"],
    "capacitive_kvarh": ["bierna pojemnościowa"],
}
METHOD_WORDS = {
    "rzeczywisty": "physical",
    "inkasent": "physical",
    "odbiorca": "customer",
    "klient": "customer",
}


def reading_columns() -> list[Column]:
    known = one_of(
        choices(REGISTERS), {word: code for code, words in REGISTER_WORDS.items() for word in words}
    )

    def register_code(cell: Cell) -> str:
        """A tariff may have zones of its own, so an unknown word is left for the meter to recognise."""
        try:
            return known(cell)
        except Refusal:
            return to_text(cell)

    return [
        Column(
            "point",
            _("PPE"),
            lambda cell: compact_point_code(to_code(cell)),
            required=True,
            aliases=["kod PPE", "nr PPE", "numer PPE"],
        ),
        column_for(Reading, "date", required=True, aliases=["data"]),
        Column(
            "zone",
            _("Zone"),
            register_code,
            required=True,
            hint=", ".join(map(show, REGISTERS.values())),
            aliases=["register", "rejestr"],
        ),
        column_for(Reading, "value", required=True, aliases=["stan", "stan licznika", "odczyt", "wartość"]),
        column_for(
            Meter,
            "number",
            key="meter",
            aliases=["licznik", "nr licznika"],
            hint=_("If the point has several."),
        ),
        column_for(
            Reading, "method", parse=one_of(Reading.Method.choices, METHOD_WORDS), aliases=["rodzaj odczytu"]
        ),
    ]


class ReadingSheet(Sheet):
    title = _("meter readings")
    identity = ("point", "date", "zone", "meter")

    def columns(self) -> list[Column]:
        return reading_columns()

    def take_all(self, records: Sequence[Record]) -> None:
        rows = defaultdict(list)
        for values in (record.values for record in records if not record.errors):
            method = values.get("method") or Reading.Method.PHYSICAL.value
            rows[values["point"]].append(
                Row(values["date"], values["zone"], values["value"], method, values.get("meter"))
            )
        stored = store_plain_readings(rows)
        for record in records:
            if not record.errors and record.values["point"] in stored:
                record.outcome = NEW
            else:
                self.take(record)

    def store(self, values: dict[str, Any]) -> str | Queued:
        day, point = values["date"], find_point(values["point"])
        register = find_register(point=point, day=day, code=values["zone"], meter_number=values.get("meter"))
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
