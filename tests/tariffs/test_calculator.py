from datetime import datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.heavy_files import with_rows
from tests.versions import words

pytestmark = pytest.mark.usefixtures("bundled")
CONTRACT = {"phases": "1", "metering": "direct", "cycle": "1m"}
JULY = {"start": "2025-07-01", "end": "2025-07-31"}


def calculate(client, group, entry, query="version=stoen-2025"):
    return client.post(f"/tariffs/calculator/?{query}&group={group}", CONTRACT | entry)


def meter_file(first=datetime.fromisoformat("2025-02-01T00:00+01:00"), hours=672, without=None):  # noqa: B008
    rows = [f"{(first + timedelta(hours=hour)).isoformat()};1,0" for hour in range(hours) if hour != without]
    return {"file": SimpleUploadedFile("licznik.csv", "\r\n".join(["start;kwh", *rows]).encode("utf-8-sig"))}


def test_typed_use_gives_each_line_with_its_clause(client):
    text = words(
        calculate(
            client, "G12", JULY | {"kwh_day": "412,4", "kwh_night": "250", "phases": "3", "annual_kwh": "662"}
        )
    )

    assert "Opłata sieciowa zmienna – nocna Punkt 3.1.1; 7.4 250 kWh × 0,0529 zł 13,23 zł" in text
    assert "brutto 204,44 zł netto 166,21 zł VAT 38,23 zł" in text
    # In G11, 662 × 0.2233 = 147.82 stands for 99.99 + 13.23, which makes 200.81 net.
    assert "G11 247,00 zł -42,56 zł" in text


def test_a_meter_file_gives_the_period_and_exact_prices_in_other_groups(client):
    answer = calculate(client, "G11", meter_file())

    assert "01.02.2025 – 28.02.2025" in words(answer)
    assert "672 kWh × 0,2233 zł 150,06 zł" in words(answer)
    assert [(offer.group, offer.estimated) for offer in answer.context["offers"]] == [
        (group, False) for group in ("G12", "G12w", "G11", "G12as")
    ]


def test_only_a_files_whole_days_are_priced_and_typed_days_narrow_them(client):
    def file():
        return meter_file(datetime.fromisoformat("2025-02-01T12:00+01:00"), 96)

    assert "02.02.2025 – 04.02.2025" in words(calculate(client, "G11", file()))
    assert "24 kWh × 0,2233" in words(
        calculate(client, "G11", file() | {"start": "2025-02-04", "end": "2025-03-01"})
    )


def test_a_sellers_prices_are_added_to_distribution(client):
    entry = JULY | {"kwh_all_day": "1000", "power_kw": "10", "price_set": "1"}

    text = words(calculate(client, "C11", entry, "version=stoen-2025&sale=srk-2015"))

    assert "1 MWh × 309,00 zł 309,00 zł" in text and "1 000 kWh × 0,2443 zł 244,30 zł" in text


@pytest.mark.parametrize(
    ("group", "entry", "complaint"),
    [
        ("G11", JULY, "albo wgraj plik"),
        ("G11", JULY | {"kwh_all_day": "NaN"}, "Wpisz liczbę"),
        ("G11", {"start": "2025-07-02", "end": "2025-07-01", "kwh_all_day": "1"}, "Koniec"),
        ("G11", {"start": "2024-12-01", "end": "2025-01-31", "kwh_all_day": "1"}, "01.12.2024"),
        ("G11", {"start": "0001-01-01", "end": "9999-12-31", "kwh_all_day": "1"}, "poprawną datę"),
        ("C11", JULY | {"kwh_all_day": "1", "power_kw": "41"}, "do 40 kW"),
        ("G11", meter_file(without=30), "02.02.2025"),
        ("G11", meter_file(hours=23), "ani jednej pełnej doby"),
        ("G11", meter_file() | JULY, "żadnego z podanych dni"),
        ("G11", {"file": SimpleUploadedFile("zdjęcie.png", b"\x89PNG\r\n\x1a\n\0\0")}, "Popraw pola"),
    ],
)
def test_what_cannot_be_priced_is_explained(client, group, entry, complaint):
    answer = calculate(client, group, entry)

    assert complaint in words(answer)
    assert "bill" not in answer.context


@pytest.mark.parametrize(("megabytes", "status"), [(10, 200), (20, 413)])
def test_a_large_file_is_refused(client, megabytes, status):
    answer = calculate(client, "G11", {"file": SimpleUploadedFile("a.csv", b"0" * (megabytes * 10**6 + 1))})

    assert (answer.status_code, "10 MB." in answer.text, "bill" in answer.context) == (status, True, False)


@pytest.mark.parametrize(
    ("group", "entry"),
    [
        (
            "B23",
            {"kwh_morning_peak": 1, "kwh_afternoon_peak": 1, "kwh_rest": 1, "capacity_kwh": 2, "max_kw": 50},
        ),
        ("C21em", {"kwh_all_day": 5, "capacity_kwh": 2, "max_kw": 50, "inductive_kvarh": 9}),
        ("G12as", {"kwh_day": 1, "kwh_night": 1, "baseline_kwh": 0}),
        ("R", {"monthly_hours": 300, "voltage": "low"}),
    ],
)
def test_the_form_asks_for_all_that_a_group_needs(client, group, entry):
    answer = calculate(client, group, JULY | {"power_kw": 50} | entry)

    assert answer.context["form"].errors == {}
    assert entry.keys() <= answer.context["form"].fields.keys()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [(b" " * 21_000_000, "20 MB"), (b'<row r="20000"><c r="GR20000"><v>1</v></c></row>', "GR20000")],
    ids=["packed", "sparse"],
)
def test_a_small_workbook_that_would_fill_the_memory_is_refused(client, rows, cause):
    answer = calculate(client, "G11", {"file": SimpleUploadedFile("licznik.xlsx", with_rows(rows))})

    assert cause in answer.context["form"].errors["file"][0]
