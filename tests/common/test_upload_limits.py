import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import Workbook

from taryfikator.billing.bank.reading import read_statements
from taryfikator.common.errors import Refusal
from taryfikator.common.tables.cells import to_number
from taryfikator.common.tables.reading import Column, read_table
from taryfikator.common.xml_files import stream_xml
from taryfikator.tariffs.admin import decisions
from taryfikator.tariffs.files.workbook import read_tariff_file
from tests.heavy_files import ods, xls, xlsb_sheet, xlsx, zip_of
from tests.versions import version

COLUMNS = [Column("nazwa", "nazwa", required=True), Column("kwota", "kwota", to_number)]
FAR = "XFD1048576"
TEXT = b"nazwa;kwota\na;1,5\nb;2\n"


@pytest.mark.parametrize(
    "make",
    [
        lambda: xlsx(FAR),
        lambda: xlsx(FAR, "uwaga", on_another_sheet=True),
        xls,
        ods,
        lambda: TEXT.replace(b"\n", b";" * 16382 + b"\n") + b";\n" * 30_000,
    ],
)
def test_a_table_is_read_past_a_formatted_far_cell(make):
    records = read_table(make(), COLUMNS).records
    assert [(one.row, *one.values.values(), one.errors) for one in records] == [
        (2, "a", Decimal("1.5"), []),
        (3, "b", 2, []),
    ]


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: xlsx(FAR, "x"), f"“Dane” is filled as far as {FAR}"),
        (lambda: xlsx("GS2", 1), "as far as GS2"),
        (lambda: xlsx("Z1000000", " "), "as far as Z1000000"),
        (lambda: xls(7), "“Dane” is filled as far as IV65536"),
        (lambda: ods("x"), f"“Dane” is filled as far as {FAR}"),
        (xlsb_sheet, FAR),
        (lambda: TEXT + b";" * 16383 + b"x\n", "the cell XFD4"),
    ],
)
def test_a_stray_cell_is_named(make, named):
    with pytest.raises(Refusal, match=named):
        read_table(make(), COLUMNS)


def test_a_table_keeps_its_place_in_the_sheet():
    workbook = Workbook()
    sheet = workbook.active
    sheet["C4"], sheet["D4"], sheet["C6"], sheet["D6"] = (
        "nazwa",
        "kwota",
        "a",
        3,
    )
    workbook.save(output := io.BytesIO())
    assert [(one.row, one.values) for one in read_table(output, COLUMNS).records] == [
        (6, {"nazwa": "a", "kwota": 3})
    ]


def test_a_tariffs_workbook_has_the_same_guard(clerk, bundled):
    content = clerk.get(f"/admin/tariffs/tariffversion/{version('srk-2015').pk}/xlsx/").content
    assert read_tariff_file(xlsx(FAR, like=content)) == read_tariff_file(content)
    with pytest.raises(Refusal, match=FAR):
        read_tariff_file(xlsx(FAR, "x", like=content))


def test_an_import_page_names_the_cell(clerk):
    file = SimpleUploadedFile("odbiorcy.xlsx", xlsx(FAR, "x"))
    assert FAR in clerk.post("/admin/customers/customer/import/", {"import_file": file}).text


def test_a_zips_files_are_counted_before_it_is_opened():
    with pytest.raises(Refusal, match="more than 10000 files"):
        read_statements(zip_of({"a.sta": ""}) + b"PK\x01\x02" * 10_000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_xml_that_is_passed_over_is_let_go_or_refused(encoding):
    def read(between):
        text = f'<?xml version="1.0" encoding="UTF-8"?><all>{("<x/>" * between + "<one>ż</one>") * 3}</all>'
        return [one.text for one in stream_xml(io.BytesIO(text.encode(encoding)), "one")]

    assert read(60_000) == ["ż"] * 3
    with pytest.raises(Refusal, match="more than 100000 elements"):
        read(120_000)


def test_a_decisions_scan_has_a_limit(clerk, monkeypatch):
    monkeypatch.setattr(decisions, "MOST_DECISION_MEGABYTES", 1)
    file = SimpleUploadedFile("decyzja.pdf", b"%PDF-" + bytes(2**20))
    assert "up to 1 MB" in clerk.post("/admin/tariffs/decision/add/", {"file": file}).text
