import io
from decimal import Decimal

import pytest

from taryfikator.common.errors import Refusal
from taryfikator.common.meter_files import layouts, read_profile_file, stream_profile_file
from taryfikator.customers.sheets.readings import describe_readings
from tests.bank_files import workbook

EON = "Dzień odczytu,Godzina odczytu,Energia pobrana,status danych\n"


@pytest.mark.parametrize(
    ("text", "watt_hours"),
    [
        ("start;kwh\n2025-07-01 00:00;1,5\n\n2025-07-01 00:45;2", [1500, -1, -1, 2000]),
        ("start;kwh\n2022-10-30 09:00;1\n44864.4166666667;2", [1000, 2000]),
        ("start,kwh\n2025-10-26T02:00+01:00,2\n2025-10-26T02:00+02:00,1", [1000, 2000]),
        ("Data;Wartość;Rodzaj\n2025-10-26 3:00;1;pobór\n2025-10-26 3:00;1;pobór", [1000, 1000]),
        ("Data;Wartość;Rodzaj\n2025-03-30 2:00;1;pobór\n2025-03-30 4:00;2;pobór", [1000, 2000]),
        (EON + "26.10.2025,02:00,1,0\n26.10.2025,03:00,3,0\n26.10.2025,2A:00,2,0", [1000, 2000, 3000]),
        (EON + "30.03.2025,01:00,1,0\n30.03.2025,02:00,,\n30.03.2025,03:00,0,2", [1000, -1]),
    ],
)
def test_intervals_fall_in_order_across_gaps_and_clock_changes(text, watt_hours):
    [series] = read_profile_file(text.encode())

    assert series.channels["kwh"].tolist() == watt_hours


@pytest.mark.parametrize("row", ["2025-07-01 00:00;2", "2025-03-30 02:00;1", "2025-07-01 01:00;-1", "x;1"])
def test_a_bad_row_is_named(row):
    with pytest.raises(Refusal, match="Row 3"):
        read_profile_file(f"start;kwh\n2025-07-01 00:00;1\n{row}".encode())


@pytest.mark.parametrize("odd_row", ["", "\r\n;;\r\n"])
def test_points_mixed_over_many_batches_and_spills_come_out_whole(monkeypatch, odd_row):
    monkeypatch.setattr(layouts, "BATCH", 7)
    monkeypatch.setattr(layouts, "CELLS_BETWEEN_SPILLS", 40)
    monkeypatch.setattr("taryfikator.common.tables.grid.BLOCK", 61)
    rows = [
        f"{point};2025-07-01 {hour}:00;{hour * times};{times}\r\n" + odd_row * (hour == 9)
        for hour in range(24)
        for times, point in enumerate(["Ż1", "B2", "C3"], 1)
    ]
    shares = []

    file = io.BytesIO(("point;start;kwh;export_kwh\r\n" + "".join(rows)).encode("cp1250"))
    found = list(stream_profile_file(file, shares.append))

    assert [(one.point, one.total("kwh"), one.total("export_kwh")) for one in found] == [
        ("Ż1", 276, 24),
        ("B2", 552, 48),
        ("C3", 828, 72),
    ]
    assert found[1].channels["kwh"].tolist() == list(range(0, 48_000, 2000))
    assert shares == sorted(shares)
    assert (len(shares) > 5, shares[-1]) == (True, 1)


@pytest.mark.parametrize(
    ("text", "kwh", "export_kwh", "start"),
    [
        (
            "Data;Wolumen energii pobranej z sieci przed bilansowaniem;Wolumen energii pobranej po bilansowaniu\n"
            '"=""2025-05-01 04:59""";"0,858";"0,597"',
            "0.858",
            0,
            "2025-05-01T04:00",
        ),
        (
            f"Kod PPE;Data;Kierunek;{';'.join(f'H{hour:02}' for hour in range(1, 25))}\n"
            f"A1;20250701;En.Czynna Pobrana{';0,5' * 24}\nA1;20250701;En.Czynna Oddana{';0,25' * 24}\n"
            f"A1;20250701;En. Czynna zbilansowana{';-1' * 24}",
            "12",
            6,
            "2025-07-01T00:00",
        ),
        (
            "Nr punktu poboru energii;Rodzaj energii;Data i godzina;Wartosc[kWh/kvar]\n"
            "PPE:A1;energia czynna pobrana;2025-07-02 00:00;2,5\n"
            "PPE:A1;energia czynna pobrana netto;2025-07-02 00:00;2",
            "2.5",
            0,
            "2025-07-01T23:00",
        ),
    ],
)
def test_operators_layouts_give_totals_before_netting(text, kwh, export_kwh, start):
    [series] = read_profile_file(text.encode())

    assert (series.total("kwh"), series.total("export_kwh")) == (Decimal(kwh), export_kwh)
    assert series.start.isoformat().startswith(start)


NETTED = "Nr punktu poboru energii;Rodzaj energii;Data i godzina;Wartosc[kWh/kvar]\n" + "".join(
    f"PPE:A1;energia {kind};2025-07-02 01:00;{value}\n"
    for kind, value in [
        ("bierna indukcyjna pobrana", 9),
        ("czynna pobrana netto", 2),
        ("czynna oddana netto", 1),
    ]
)
REPORT = "Raport zużycia\n590380100000000020\nEnergia czynna pobrana\nJednostka: kWh\n\n"


def test_netted_energy_is_taken_where_there_is_no_raw_and_said_so():
    [series] = read_profile_file(NETTED.encode())

    assert [series.total(one) for one in ("kwh", "export_kwh", "inductive_kvarh")] == [2, 1, 9]
    assert "only after hourly netting" in series.described()["note"]


@pytest.mark.parametrize(
    ("headings", "first", "second", "netted"),
    [
        ("Energia czynna pobrana po bilansowaniu", "0,2", "1,5", True),
        ("Strefa dzienna;Strefa nocna", ";0,2", "1,5;", False),
        ("Energia pobrana;Energia pobrana - dzienna;Energia pobrana - nocna", "0,2;;0,2", "1,5;1,5;", False),
    ],
)
def test_eneas_report_has_its_point_in_the_title_and_ends_in_a_total(headings, first, second, netted):
    rows = f"2026-02-03 23:00;{first};Dane rzeczywiste\n2026-02-04 00:00;{second};Dane szacowane\nSuma;1,7"
    text = f"{REPORT}Dzień;{headings};Status\n{rows}"

    [series] = read_profile_file(workbook(text))

    assert (series.point, f"{series.start:%d %H}", series.netted) == ("590380100000000020", "03 22", netted)
    assert (series.channels["kwh"].tolist(), series.flags["kwh"].tolist()) == ([200, 1500], [0, 2])
    with pytest.raises(Refusal, match="must be in kWh"):
        read_profile_file(text.replace("kWh", "MWh").encode())


@pytest.mark.parametrize("total", ["Razem;;;7", "SUMA:;;;7", ";Ogółem;;7"])
def test_a_closing_total_is_no_reading(total):
    text = f"PPE;Data odczytu;Strefa;Wskazanie\nA1;30.11.2026;dzienna;7\n{total}"

    assert [row["value"] for row in describe_readings(text.encode())["rows"]] == ["7"]
