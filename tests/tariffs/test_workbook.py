import io

import pytest
from openpyxl import load_workbook

from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.files.workbook import read_tariff_file
from taryfikator.tariffs.files.writing import tariff_xlsx, tariff_yaml
from taryfikator.tariffs.models import TariffVersion
from tests.quoting import refusal
from tests.versions import version


def edited(change):
    book, content = load_workbook(io.BytesIO(tariff_xlsx(version("mpwik-2008")))), io.BytesIO()
    change(book)
    book.save(content)
    return read_tariff_file(content.getvalue()).version


def put(sheet, heading, value, number_format="General"):
    cell = sheet.cell(2, [one.value for one in sheet[1]].index(heading) + 1)
    cell.value, cell.number_format = value, number_format


def test_each_of_the_five_comes_back_from_its_files(bundled):
    for row in TariffVersion.objects.all():
        for write in (tariff_xlsx, tariff_yaml):
            assert read_tariff_file(write(row)).version.model_dump() == definition_of(row).model_dump()


def test_a_workbook_as_people_save_it_reads_like_a_clean_one(bundled):
    def dress_up(book):
        put(book["version"], "valid_from", "1.05.2008")
        put(book["version"], "name", " Taryfa\u00a0dla grup C od maja 2008 r.")
        for sheet in book.worksheets:
            for cell in sheet[1]:
                cell.value = cell.value.upper().replace("_", " ")
            sheet.insert_cols(1)
            sheet.insert_rows(1, 2)
            sheet["A1"] = "Taryfa 2008"
        book.create_sheet("Notatki", 0).append(["do sprawdzenia"])

    assert edited(dress_up).model_dump() == definition_of(version("mpwik-2008")).model_dump()


@pytest.mark.parametrize(
    ("value", "number_format", "expected"),
    [
        ("1\u00a0234,50", "@", "1234.50"),
        (0.155, "0.0000", "0.1550"),
        (0.1 + 0.2, "General", "0.3"),
        (0, "0.00", "0.00"),
    ],
)
def test_a_rate_keeps_the_digits_that_its_cell_shows(bundled, value, number_format, expected):
    assert (
        str(edited(lambda book: put(book["rates"], "value", value, number_format)).rates[0].value) == expected
    )


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda book: put(book["rates"], "value", "=1+1"), "rates. Row 2: A formula has no value"),
        (lambda book: put(book["rates"], "value", "dużo"), "line 2: rates.value: must be a number"),
        (lambda book: book["rates"].cell(3, 20, "0,5"), "rates. Row 3: “0,5” is in a column with no heading"),
        (lambda book: book["rates"].cell(1, 20, "Value"), "rates. Row 1: value is listed twice"),
        (lambda book: book["rates"].delete_rows(1), "rates. Row 1: lacks clause"),
        (lambda book: setattr(book["rates"], "title", "stawki"), "stawki: is not a known field"),
    ],
)
def test_nothing_is_dropped_in_silence(bundled, change, complaint):
    assert complaint in str(refusal(edited, change))


def test_a_stray_byte_is_refused_and_does_not_garble_the_other_letters(bundled):
    content = tariff_yaml(version("mpwik-2008")) + b"# \xe9"

    assert "is not text in utf-8" in str(refusal(read_tariff_file, content))
