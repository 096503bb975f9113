import io
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from taryfikator.common.errors import Refusal
from taryfikator.common.tables.cells import to_code, to_date, to_number
from taryfikator.common.tables.reading import Column, read_table
from taryfikator.common.tables.writing import Worksheet, write_workbook
from tests.quoting import refusal

COLUMNS = [
    Column("name", "Nazwa", required=True),
    Column("day", "Dzień", to_date, required=True),
    Column("value", "Ilość", to_number),
    Column("code", "Kod", to_code),
]


def values(content):
    records = read_table(content if isinstance(content, bytes) else content.encode(), COLUMNS).records
    assert [record.errors for record in records] == [[]] * len(records)
    return [record.values for record in records]


def errors(text):
    return {
        record.row: " ".join(map(str, record.errors)) for record in read_table(text.encode(), COLUMNS).records
    }


@given(
    day=st.dates(date(1990, 1, 1), date(2089, 12, 31)),
    value=st.decimals(0, 10**7, places=2),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1250", "iso8859-2"]),
    separator=st.sampled_from(";,\t|"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    date_format=st.sampled_from(["%d.%m.%Y", "%Y-%m-%d", "%d/%m/%y", "%d-%m-%Y 00:00", "%Y%m%d"]),
    marks=st.sampled_from([("", "."), ("", ","), (" ", ","), (".", ","), (",", ".")]),
    title=st.sampled_from(["", "Zestawienie za lipiec\n\n"]),
    order=st.permutations([0, 1, 2]),
)
def test_a_file_reads_the_same_however_it_was_saved(
    day, value, encoding, separator, newline, date_format, marks, title, order
):
    number = f"{value:,f}".translate({ord(","): marks[0], ord("."): marks[1]})
    rows = [["NAZWA", " dzien ", "Ilość [kWh]"], ["Źródło ąś", day.strftime(date_format), f'"{number}"']]
    text = title + "\n\n".join(separator.join(row[place] for place in order) for row in rows)

    assert values(text.replace("\n", newline).encode(encoding)) == [
        {"name": "Źródło ąś", "day": day, "value": value}
    ]


@given(st.binary(max_size=200), st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]))
def test_rubbish_is_refused_and_never_crashes(content, start):
    with pytest.raises(Refusal):
        read_table(start + content, COLUMNS)


@pytest.mark.parametrize("text", ["3 lipca 2025 r.", "3.VII.2025", "2025.07.03", "3-Jul-25", "45841"])
def test_dates_in_words_and_serial_numbers(text):
    assert to_date(text) == date(2025, 7, 3)


def test_a_number_that_could_be_thousands_follows_its_column():
    rows = values("nazwa;dzień;ilość\na;1.1.2025;1.234\nb;1.1.2025;7,5")

    assert [row["value"] for row in rows] == [1234, Decimal("7.5")]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a;1.1.2025;1.234", "thousands or decimals"),
        ("a;1.1.2025;NaN", "not a number"),
        ("a;31.02.2025;1", "not a date"),
        ("a;;1", "Dzień: is required"),
        ("a;1.1.2025;1;5,9E+17", "Excel has turned the code"),
        ("a;1.1.2025;1;x;extra", "more cells"),
    ],
)
def test_a_bad_cell_is_named_with_its_row(row, words):
    assert words in errors(f"Tytuł\nnazwa;dzień;ilość;kod\n\n{row}")[4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"nazwa;kod\na;b", "row 1 lack: Dzień"),
        (b"nazwa;dzien;nazwa\na;1.1.2025;b", "twice"),
        (b"nazwa;dzien\n", "no rows"),
        (b"nazwa;dzien\n" + b"a;1.1.2025\n" * 20_001, "more than 20000 rows"),
        (b" " * 100_000_001, "larger than 100 MB"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused_whole(content, words):
    assert words in str(refusal(read_table, content, COLUMNS))


def test_an_export_reads_back_and_holds_no_formula():
    row = ['=HYPERLINK("x")', date(2025, 7, 3), Decimal("1.250"), "590380100000000013"]

    content = write_workbook(Worksheet("a/b", [column.label for column in COLUMNS], [row]))

    assert list(values(content)[0].values()) == row
    assert load_workbook(io.BytesIO(content)).active["A2"].data_type == "s"


POWER = [
    Column("name", "Nazwa", required=True),
    Column("kw", "Moc umowna, kW", to_number),
    Column("day", "Od", to_date),
]


@pytest.mark.parametrize(
    ("heading", "kw"), [("Moc umowna", 5), ("moc umowna [kW]", 5), ("Moc umowna [MW]", None)]
)
def test_a_heading_may_leave_its_unit_out_but_not_change_it(heading, kw):
    assert read_table(f"Nazwa;{heading}\nA;5".encode(), POWER).records[0].values.get("kw") == kw


@pytest.mark.parametrize(
    ("row", "values"),
    [
        ("A;1,25E+02;03/07/2025", [Decimal(125), date(2025, 7, 3)]),
        ("A;5e-03;7/7/2025", [Decimal("0.005"), date(2025, 7, 7)]),
        ("A;1,23E+05;7/1/2025", []),
    ],
)
def test_exponents_and_slashes_are_read_only_where_nothing_is_lost(row, values):
    [record] = read_table(f"Nazwa;kw;Od\n{row}".encode(), POWER).records

    assert list(record.values.values()) == ["A", *values]
    assert len(record.errors) == 2 - len(values)


def test_a_stray_byte_in_utf8_is_refused_by_its_line():
    with pytest.raises(Refusal, match="Line 3"):
        read_table("Nazwa\nŁódź\n".encode() + "Śrem".encode("cp1250"), POWER)
