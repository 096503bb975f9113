from collections.abc import Iterator
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import to_code, to_text
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.reading import Column, one_of
from taryfikator.common.tables.sheets import Sheet, column_for, labelled, update_row
from taryfikator.common.translation import choices, show
from taryfikator.customers.models import Meter, Reading
from taryfikator.customers.readings import find_point, find_register
from taryfikator.customers.registers import REGISTERS, register_name

REGISTER_WORDS = {
    "all_day": ["całodobowa", "całodobowy", "całodobowo", "jednostrefowa", "cała doba"],
    "day": ["dzienna", "dzień", "dzienny"],
    "night": ["nocna", "noc", "nocny"],
    "peak": ["szczytowa", "szczyt"],
    "off_peak": ["pozaszczytowa", "pozaszczyt"],
    "rest": ["pozostałe godziny doby", "pozostałe", "reszta doby"],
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

    def store(self, values: dict[str, Any]) -> str:
        day = values["date"]
        if day > timezone.localdate():
            raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=day))
        point = find_point(values["point"])
        register = find_register(point=point, day=day, code=values["zone"], meter_number=values.get("meter"))
        reading = register.readings.filter(date=day).first() or Reading(register=register, date=day)
        return update_row(
            reading, {"value": values["value"], "method": values.get("method") or reading.method}
        )

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for reading in queryset.select_related("register__meter__point").iterator(chunk_size=1000):
            meter, zone = reading.register.meter, show(register_name(reading.register.code))
            yield labelled(reading) | {"point": meter.point.code, "zone": zone, "meter": meter.number}
