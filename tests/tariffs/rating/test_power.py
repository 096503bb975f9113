"""Contracted power: its charge, what raises it, and exceeding it."""

import pytest

from tests.quoting import JULY, due, metered, profile, refusal, ruda, rze, stoen

JANUARY = ("2002-01-01", "2002-01-31")


def noon_peaks(period, kw_by_day, minutes=15):
    """A profile that is flat but for one interval at noon on some days."""

    def kwh(at):
        return kw_by_day.get(at.day, 4) * minutes / 60 if (at.hour, at.minute) == (12, 0) else 1

    return {"profile": profile(period, kwh, minutes), "annual_kwh": 2000}


def excess(tariff, usage, *period, group="C21", **contract):
    return due(tariff(group, usage, *period, **{"power_kw": 50} | contract), "power_excess")


def exemption(start, end, **fields):
    return {"exemptions": [{"charge": "power_excess", "start": start, "end": end, **fields}]}


@pytest.mark.parametrize(
    ("tariff", "max_kw", "amount"),
    [(stoen, 50, "0.00"), (stoen, "52.5", "435.00"), (ruda, 50, "0.00"), (ruda, 53, "213.30")],
)
def test_a_registers_excess_is_paid_ten_times(tariff, max_kw, amount):
    assert excess(tariff, metered(max_kw=max_kw)) == amount  # 25 × 17.40; 30 × 7.11


@pytest.mark.parametrize("minutes", [15, 60])
def test_a_profile_pays_for_its_ten_largest_hours(minutes):
    twelve_days = {day: 50 + day for day in range(1, 13)}

    assert excess(stoen, noon_peaks(JULY, twelve_days, minutes)) == "1305.00"  # (3 + … + 12) × 17.40
    assert excess(stoen, noon_peaks(JULY, {1: 50, 2: 52}, minutes)) == "34.80"


def test_an_hour_counts_once_by_its_highest_quarter():
    usage = {
        "profile": profile(JULY, lambda at: 13 + at.minute / 15 if (at.day, at.hour) == (1, 9) else 1, 15)
    }

    assert excess(stoen, usage) == "243.60"  # (4 × 16 − 50) × 17.40


def test_each_month_has_its_own_ten_hours():
    period = ("2025-07-16", "2025-08-15")

    assert (
        excess(stoen, noon_peaks(period, dict.fromkeys(range(1, 32), 51)), period) == "348.00"
    )  # 20 × 17.40


def test_a_later_period_of_the_month_pays_only_what_its_hours_add():
    period = ("2025-07-16", "2025-07-31")
    usage = noon_peaks(period, {20: 56}) | {"earlier_peaks_kw": [52] * 10}

    assert excess(stoen, usage, period) == "69.60"  # (6 − 2) × 17.40


def test_power_is_monitored_in_large_groups_and_elsewhere_by_contract():
    small = noon_peaks(JULY, {1: 12})

    assert refusal(excess, stoen, metered(max_kw=None)).code == "incomplete_usage"
    assert refusal(excess, rze, metered(max_kw=None)).code == "incomplete_usage"
    assert excess(stoen, small, group="C11", power_kw=10) == "0.00"
    assert excess(stoen, small, group="C11", power_kw=10, power_control=True) == "14.66"  # 2 × 7.33


def test_ruda_charges_any_excess_that_a_profile_shows():
    usage = noon_peaks(("2008-12-01", "2008-12-31"), {1: 12, 2: 13})

    assert excess(ruda, usage, group="C11", power_kw=10) == "7.80"  # 5 × 1.56


def test_an_excess_that_the_operator_caused_is_free():
    usage = noon_peaks(JULY, {10: 60, 11: 52})

    assert excess(stoen, usage | exemption("2025-07-10", "2025-07-10")) == "34.80"
    assert excess(rze, metered(max_kw=60) | exemption("2002-01-05", "2002-01-05")) == "0.00"


def test_after_a_failure_only_what_exceeds_the_points_joint_power_is_paid():
    usage = noon_peaks(JULY, {10: 83}) | exemption("2025-07-10", "2025-07-10", allowance_kw=30)

    assert excess(stoen, usage) == "52.20"  # (83 − 50 − 30) × 17.40


@pytest.mark.parametrize(("max_kw", "amount"), [("50.4", "0.00"), ("50.5", "31.20"), (60, "312.00")])
def test_rze_charges_whole_kilowatts_at_twice_the_rate(max_kw, amount):
    assert excess(rze, metered(max_kw=max_kw)) == amount


def test_rze_takes_the_one_largest_quarter_hour_and_no_hourly_profile():
    assert excess(rze, noon_peaks(JANUARY, {3: 56, 4: 60})) == "312.00"
    assert refusal(excess, rze, noon_peaks(JANUARY, {4: 60}, 60)).code == "incomplete_usage"


def test_between_energy_companies_demand_is_the_mean_of_an_hour():
    assert excess(rze, noon_peaks(JANUARY, {4: 60}, 60), hourly_demand=True) == "312.00"
    assert excess(rze, noon_peaks(JANUARY, {4: 200}), hourly_demand=True) == "93.60"  # 50 + 3 × 1 kWh


@pytest.mark.parametrize(
    ("period", "max_kw", "amount"),
    [
        (("2002-01-11", "2002-01-20"), 55, "0.00"),
        (("2002-01-11", "2002-01-20"), 58, "93.60"),  # 3 × 2 × 15.60
        (("2002-01-16", "2002-02-15"), 55, "156.00"),
        (("2002-01-16", "2002-03-15"), 55, "156.00"),
    ],
)
def test_rze_charges_a_register_once_in_the_month_of_its_reading(period, max_kw, amount):
    assert excess(rze, metered(max_kw=max_kw, earlier_peaks_kw=[55]), period) == amount


def test_power_may_differ_from_month_to_month():
    period, changes = ("2025-07-01", "2025-08-31"), [{"from": "2025-08-01", "power_kw": 60}]

    bill = stoen("C21", noon_peaks(period, {5: 58}), period, power_kw=50, changes=changes)

    assert due(bill, "network_fixed") == "1914.00"  # 110 × 17.40
    assert due(bill, "power_excess") == "139.20"  # July's 8 kW


def test_a_reduction_raises_the_fixed_rate_by_a_tenth_but_not_the_price_of_an_excess():
    bill = stoen("C21", metered(max_kw=51), power_kw=50, power_reduced=True)

    assert (due(bill, "network_fixed"), due(bill, "transitional")) == ("957.00", "4.00")
    assert due(bill, "power_excess") == "174.00"


@pytest.mark.parametrize(
    ("shortfall", "fixed", "transitional"),
    [
        ({}, "1044.00", "4.80"),  # 870 and 4, each + 20%
        ({"reliability_shortfall_hours": "0.9"}, "1044.00", "4.80"),
        ({"reliability_shortfall_hours": "186.9"}, "1000.50", "4.60"),  # a quarter of July's 744 hours
        ({"reliability_shortfall_hours": 186, "reliability_shortfall_percent": 50}, "1022.25", "4.70"),
    ],
)
def test_increased_reliability_is_paid_for_the_whole_hours_that_it_was_kept(shortfall, fixed, transitional):
    bill = stoen("C21", metered(**shortfall), power_kw=50, reliability_percent=20)

    assert (due(bill, "network_fixed"), due(bill, "transitional")) == (fixed, transitional)


def test_rzes_reliability_raises_the_fixed_charge():
    usage = metered(reliability_shortfall_hours=372)

    assert due(rze("C21", metered(), power_kw=50, reliability_percent=20), "network_fixed") == "936.00"
    assert due(rze("C21", usage, power_kw=50, reliability_percent=20), "network_fixed") == "858.00"


def test_a_summing_meter_costs_more_only_on_rzes_110_kv():
    assert due(rze("A21", metered(), power_kw=1000, summing_meter=True), "network_fixed") == "12857.00"
    assert refusal(rze, "B21", metered(), power_kw=1000, summing_meter=True).code == "not_eligible"
    assert due(stoen("C21", metered(), power_kw=50, summing_meter=True), "network_fixed") == "870.00"
    assert due(ruda("C21", metered(), power_kw=50, summing_meter=True), "network_fixed") == "355.50"


@pytest.mark.parametrize(
    ("group", "contract", "amount"),
    [
        ("C21", {"end": "2001-10-15"}, "2340.00"),  # 3 months × 50 × 15.60
        ("C21", {"end": "2001-10-15", "successor_takes_over": True}, "377.42"),  # 15/31
        ("C21", {"end": "2001-10-16"}, "377.42"),
        ("G11", {"end": "2001-10-15", "phases": 3}, "1.07"),  # 15/31 × 2.22
    ],
)
def test_rzes_last_invoice_pays_for_ordered_power_to_the_years_end(group, contract, amount):
    bill = rze(group, metered(), ("2001-10-01", "2001-10-15"), power_kw=50, **contract)

    assert due(bill, "network_fixed") == amount
