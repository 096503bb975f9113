import json
import random
from datetime import UTC, date, timedelta
from decimal import Decimal

import pytest

from taryfikator.common.periods import Period
from taryfikator.common.tables.writing import Worksheet, write_workbook
from taryfikator.tariffs.market.reading import read_prices
from taryfikator.tariffs.rating.series import quarters_in, start_of_quarter
from tests.quoting import refusal

SPRING, AUTUMN, PLAIN = date(2025, 3, 30), date(2024, 10, 27), date(2025, 7, 1)
PSE_HEADINGS = "Doba handlowa;Doba;OREB [Jednostka czasu od-do];RCE [zł/MWh];Data publikacji"


def read(*lines, encoding="utf-8"):
    return read_prices("\r\n".join(lines).encode(encoding))


def counting(day, each=1):
    return tuple(Decimal(place // each) for place in range(quarters_in(day)))


def pse_answer(day, price=lambda place: place):
    ends = (start_of_quarter(day, place + 1).astimezone(UTC) for place in range(quarters_in(day)))
    return [
        {"dtime_utc": f"{end:%Y-%m-%d %H:%M:%S}", "rce_pln": price(place)} for place, end in enumerate(ends)
    ]


def pse_csv(day):
    def label(place):
        return f"{start_of_quarter(day, place):%H:%M}".replace("02:", "02a:" if day == AUTUMN else "02:")

    return [
        f'"{day}";"{day}";"{label(n)} - {label(n + 1)}";{n};"{day} 13:37"' for n in range(quarters_in(day))
    ]


@pytest.mark.parametrize("day", [SPRING, AUTUMN, PLAIN])
def test_every_layout_gives_the_same_quarters(day):
    quarters = range(quarters_in(day))
    layouts = [
        [PSE_HEADINGS, *pse_csv(day)],
        [json.dumps({"value": pse_answer(day)})],
        ["time,price", *(f"{start_of_quarter(day, n).isoformat()},{n}" for n in quarters)],
        ["Czas;Cena", *(f"{start_of_quarter(day, n):%d.%m.%Y %H:%M};{n}" for n in quarters)],
        ["Koniec;Cena", *(f"{start_of_quarter(day, n + 1):%d.%m.%Y %H:%M};{n}" for n in quarters)],
        [f"{start_of_quarter(day, n):%Y-%m-%d %H:%M}\t{n}" for n in quarters],
    ]
    for lines in layouts:
        assert read(*lines, encoding="cp1250").days == {day: counting(day)}, lines[0]


@pytest.mark.parametrize("day", [SPRING, AUTUMN, PLAIN])
@pytest.mark.parametrize("first", [0, 1])
def test_an_hours_price_fills_its_quarters(day, first):
    rows = [f"{day:%d.%m.%Y};{hour + first};{hour}" for hour in range(quarters_in(day) // 4)]

    assert read("Notowania", "", "Data;Godzina;Fixing I", *rows).days == {day: counting(day, each=4)}


def test_a_file_may_go_from_hours_to_quarters_in_any_order():
    days = (PLAIN, 4), (PLAIN + timedelta(days=1), 1)
    rows = [
        f"{start_of_quarter(day, n):%Y-%m-%d %H:%M};{n // each}"
        for day, each in days
        for n in range(0, 96, each)
    ]
    random.Random(1).shuffle(rows)

    assert read("Czas;Cena", *rows).days == {day: counting(day, each) for day, each in days}


def test_any_prices_and_gaps_are_read_back_exactly():
    chance = random.Random(17)
    for _ in range(10):
        start = chance.choice([SPRING, AUTUMN]) - timedelta(days=chance.randrange(3))
        days = {
            day: tuple(
                None if chance.random() < 0.05 else Decimal(chance.randrange(-50_000, 400_000)) / 100
                for _ in range(quarters_in(day))
            )
            for day in Period(start, start + timedelta(days=2)).each_day()
        }
        rows = [
            f"{start_of_quarter(day, place).isoformat()};{'' if price is None else price}".replace(".", ",")
            for day, prices in days.items()
            for place, price in enumerate(prices)
        ]
        assert read("Czas;Cena", *rows).days == days


@pytest.mark.parametrize("month", ["2025-07", "07.2025", "7/2025", "lipiec 2025", "01.07.2025", "lip-25"])
def test_a_month_is_written_in_many_ways(month):
    assert read("Miesiąc;RCEm [zł/MWh]", f"{month};1 023,42").months == {PLAIN: Decimal("1023.42")}


def test_a_workbook_with_dates_and_prices_for_a_kwh():
    rows = [(PLAIN, Decimal("0.28483")), (date(2025, 8, 1), Decimal("-0.01"))]
    content = write_workbook(Worksheet("ceny", ["Okres", "Cena, zł/kWh"], rows))

    assert read_prices(content).months == {PLAIN: Decimal("284.83"), date(2025, 8, 1): -10}


@pytest.mark.parametrize(
    ("lines", "told"),
    [
        ([""], "No table of prices"),
        (["Czas;Cena", "2025-07-01 00:15;1", "2025-07-01 00:30;abc"], "Row 3: “abc” is not a number"),
        (["Czas;Cena", "2025-07-01 00:15;1", "2025-07-01 00:15;2"], "Row 3: An earlier row"),
        (["Czas;Cena", "2025-07-41 00:00;1", "2025-07-01 00:15;2"], "Row 2: It has no date"),
        (["2025-07-41 00:00;1", "2025-07-01 00:15;2"], "Row 1: It has no date"),
        (["Czas;Cena", "2025-07-01 00:20;1"], "Row 2: The time is not"),
        (["Czas;Cena", "2025-03-30 02:15;1"], "Row 2: The clock skips"),
        (["Czas;Cena", "2025-07-01 00:15;999999"], "Check the unit"),
        (["Czas;Cena", "2025-07-01 00:15;"], "holds no prices"),
        (["Czas;Cena [EUR/MWh]", "2025-07-01 00:15;1"], "złoty"),
        (["Miesiąc;RCEm;RCEm skorygowana", "2025-07;1;2"], "several columns"),
        (["Miesiąc;Cena", "2025-07;1", "2025-13;2"], "Row 3: “2025-13” is not a month"),
        ([PSE_HEADINGS, *pse_csv(AUTUMN)[:96]], "needs all its 100 quarters"),
        (['{"value": [{"rce_pln": 1}]}'], "Row 1: It needs dtime_utc"),
        (['{"value": ' + "[" * 100_000], "nested too deeply"),
        (['{"error": 1}'], "not PSE's list"),
    ],
)
def test_a_bad_file_is_refused_with_its_row(lines, told):
    assert told in str(refusal(read, *lines))
