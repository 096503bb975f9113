import pytest

from tests.quoting import due, metered, profile, refusal, stoen

TUESDAY = ("2025-07-01", "2025-07-01")


def from_profile(kwh, period=TUESDAY, **contract):
    return stoen("B21", {"profile": profile(period, kwh)}, period, power_kw=500, reactive=False, **contract)


@pytest.mark.parametrize(
    ("annual_kwh", "amount"),
    [(499, "2.86"), (500, "6.86"), (1200, "6.86"), (1201, "11.44"), (2800, "11.44"), (2801, "16.01")],
)
def test_the_lump_sum_follows_yearly_use(annual_kwh, amount):
    assert due(stoen("G11", metered(annual_kwh=annual_kwh), phases=1), "capacity") == amount


def test_only_households_pay_nothing_in_the_first_half_of_2025():
    june = ("2025-06-01", "2025-06-30")

    assert due(stoen("G11", metered(), june, phases=1), "capacity") == "0.00"
    assert due(stoen("G11", metered(), phases=1), "capacity") == "11.44"
    assert due(stoen("C11", metered(), june, power_kw=10), "capacity") == "11.44"


@pytest.mark.parametrize(
    ("group", "contract", "amount"),
    [
        ("C11", {"power_kw": 16}, "11.44"),
        ("C11", {"power_kw": "16.1"}, "84.72"),  # 600 × 0.1412
        ("C11s", {"power_kw": 10, "voltage": "medium"}, "84.72"),
        ("G11", {"power_kw": 30, "phases": 3}, "11.44"),
    ],
)
def test_the_lump_sum_ends_above_16_kilowatts_or_low_voltage(group, contract, amount):
    assert due(stoen(group, metered(capacity_kwh=600), **contract), "capacity") == amount


@pytest.mark.parametrize(
    ("peak", "other", "name", "amount"),
    [  # 15 hours × peak × 0.1412 × the coefficient
        (80, 100, "K1", "28.80"),
        ("104.8", 100, "K1", "37.73"),  # × 0.17
        (105, 100, "K2", "111.20"),  # × 0.50
        ("109.8", 100, "K2", "116.28"),
        (110, 100, "K3", "193.37"),  # × 0.83
        ("114.8", 100, "K3", "201.81"),
        (115, 100, "K4", "243.57"),
        (100, 0, "K4", "211.80"),
    ],
)
def test_a_working_day_is_classed_by_how_even_its_use_is(peak, other, name, amount):
    bill = from_profile(lambda at: peak if 7 <= at.hour < 22 else other)

    [line] = [line for line in bill.lines if line.code == "capacity"]
    assert (str(line.name)[-2:], str(line.amount)) == (name, amount)


def test_each_working_day_has_its_own_class_and_days_off_pay_nothing():
    def kwh(at):
        return 200 if at.day == 14 and 7 <= at.hour < 22 else 100

    bill = from_profile(kwh, ("2025-08-13", "2025-08-17"))  # Friday the 15th is a holiday

    # 1500 × 0.17 × 0.1412 and 3000 × 0.1412
    assert [str(line.amount) for line in bill.lines if line.code == "capacity"] == ["36.01", "423.60"]


def test_without_a_profile_it_takes_a_register_and_a_class():
    usage = metered(capacity_kwh=1000, capacity_class="K2")

    assert due(stoen("C21", usage, power_kw=50), "capacity") == "70.60"
    assert refusal(stoen, "C21", metered(capacity_kwh=None), power_kw=50).code == "incomplete_usage"
    assert refusal(stoen, "C21", metered(capacity_kwh=1001), power_kw=50).code == "invalid_input"
