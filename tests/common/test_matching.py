"""Guessing and reading a table of which only the places of the columns are asked."""

import pytest

from taryfikator.common.tables.cells import to_date, to_number
from taryfikator.common.tables.guessing import known_places
from taryfikator.common.tables.headings import find_headings
from taryfikator.common.tables.matching import read_by_places
from taryfikator.common.tables.reading import Column
from tests.bank_files import workbook

COLUMNS = [
    Column("day", "Dzień", to_date, required=True, aliases=["data księgowania", "data operacji"]),
    Column("kwh", "Zużycie", to_number),
    Column("currency", "Waluta"),
    Column("title", "Tytuł"),
]


@pytest.mark.parametrize(
    ("headings", "places"),
    [
        ("Data operacji;Data księgowania;Data waluty", {"day": 1}),
        ("Data księgowania;Dzień;Zużycie [kWh]", {"day": 1, "kwh": 2}),
        ("Dzień;Waluta;Zużycie [MWh]", {"day": 0, "currency": 1}),
    ],
)
def test_only_known_headings_are_guessed_and_the_preferred_one_wins(headings, places):
    assert known_places(find_headings(f"{headings}\n1;x;x".encode()), COLUMNS) == places


def only_record(content, **places):
    [record] = read_by_places(content, COLUMNS, places, 10).records
    return record


def test_a_text_runs_on_into_columns_with_no_heading():
    record = only_record("Dzień;Tytuł;;\n11.08.2025;Za prąd;FV 1;lokal 2".encode(), day=0, title=1)
    assert (record.values["title"], record.errors) == ("Za prąd FV 1 lokal 2", [])


def test_a_cell_after_the_last_figure_is_a_stray_separator_in_text_and_a_note_in_a_workbook():
    text = "Dzień;Zużycie;\n11.08.2025;12;50"
    assert "stray separator" in str(only_record(text.encode(), day=0, kwh=1).errors)
    record = only_record(workbook(text), day=0, kwh=1)
    assert (record.values["kwh"], record.errors) == (12, [])
