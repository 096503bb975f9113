import pytest

from taryfikator.common.errors import Refusal
from taryfikator.common.meter_files import read_profile_file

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
