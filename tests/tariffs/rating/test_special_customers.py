"""Stoen's rules for particular groups and kinds of customer."""

from datetime import date

import pytest

from tests.factories import amounts
from tests.quoting import BUNDLED, due, metered, profile, refusal, ruda, rze, stoen, with_figure

DAY = ("2025-07-01", "2025-07-01")


def quantities(bill, *codes):
    return [f"{sum(line.quantity for line in bill.lines if line.code == code):f}" for code in codes]


@pytest.mark.parametrize(
    ("baseline", "amount"),
    [  # 300 kWh by day and 200 by night, at 0.2233, or 0.0645 by night above the baseline
        (600, "111.65"),
        (500, "111.65"),
        (499, "111.49"),
        (400, "95.77"),
        (300, "79.89"),
        (0, "79.89"),
    ],
)
def test_g12as_has_the_low_rate_for_night_use_above_the_baseline(baseline, amount):
    usage = metered({"day": 300, "night": 200}, baseline_kwh=baseline)

    assert due(stoen("G12as", usage, phases=1), "network_variable") == amount


def test_g12as_needs_its_baseline():
    assert refusal(stoen, "G12as", metered({"day": 1, "night": 1}), phases=1).code == "incomplete_usage"


@pytest.mark.parametrize(
    ("group", "power", "low", "high"),
    [
        ("B21em", 100, ("309.00", "52.96"), ("1237.00", "39.72")),
        ("C21em", 100, ("435.00", "282.40"), ("1740.00", "211.80")),
        ("C11em", 10, ("18.30", "488.60"), ("73.30", "366.50")),
    ],
)
def test_a_charging_stations_rates_turn_at_a_tenth_of_its_power(group, power, low, high):
    def charged(utilisation):
        bill = stoen(group, metered(utilisation=utilisation), power_kw=power)
        return due(bill, "network_fixed"), due(bill, "network_variable")

    assert [charged(None), charged("0.100"), charged("0.1001")] == [low, low, high]


def test_a_prepaid_meter_pays_half_the_subscription_of_the_longest_cycle():
    assert due(stoen("G11", metered(), phases=1, prepaid=True), "subscription") == "0.12"
    assert due(stoen("C11", metered(), power_kw=5, prepaid=True), "subscription") == "1.56"


@pytest.mark.parametrize(
    ("tariff", "count", "amount"),
    [(stoen, 2, "6.24"), (stoen, 0, "0.00"), (rze, 2, "8.90"), (ruda, 2, "5.00"), (ruda, 0, "0.00")],
)
def test_the_subscription_is_per_metering_system_but_in_ruda_per_customer(tariff, count, amount):
    assert due(tariff("C11", metered(), power_kw=5, subscriptions=count), "subscription") == amount


@pytest.mark.parametrize(
    ("tariff", "month", "fixed", "subscription"),
    [
        (stoen, "2025-07", "227.23", "3.12"),
        (rze, "2002-01", "60.76", "4.45"),
        (ruda, "2008-12", "48.36", "5.00"),
    ],
)
def test_a_contract_of_a_few_days_pays_its_power_by_days_and_a_whole_subscription(
    tariff, month, fixed, subscription
):
    start, end = f"{month}-02", f"{month}-26"  # 25/31 × 38.44 kW = 31 kW for a month

    bill = tariff(
        "C11", metered(), (start, end), power_kw="38.44", start=start, end=end, successor_takes_over=True
    )

    assert (due(bill, "network_fixed"), due(bill, "subscription")) == (fixed, subscription)


def test_a_month_without_any_energy_still_owes_the_monthly_charges():
    assert due(stoen("G11", metered(0), phases=1)) == "25.53"  # 10.88 + 2.88 + 0.33 + 11.44


@pytest.mark.parametrize(
    ("intensity", "renewables", "cogeneration"),
    [
        ("2.99", "350.00", "300.00"),
        (3, "280.00", "240.00"),
        (20, "280.00", "240.00"),
        ("20.01", "210.00", "180.00"),
        (40, "210.00", "180.00"),
        ("40.01", "52.50", "45.00"),
    ],
)
def test_an_industrial_customer_pays_two_levies_on_part_of_its_energy(intensity, renewables, cogeneration):
    bill = stoen("B21", metered(100_000), power_kw=500, industrial_intensity_percent=intensity)

    assert [due(bill, code) for code in ("renewables", "cogeneration")] == [renewables, cogeneration]
    assert due(bill, "quality") == "3212.00"


def test_a_special_customers_quality_rate_needs_its_coefficient():
    usage, contract = metered(100_000), {"power_kw": 500, "special_customer": True}
    statutory = with_figure("special_coefficient", "0.2")

    assert refusal(stoen, "A21", usage, **contract).code == "missing_rate"
    assert due(stoen("A21", usage, special_coefficient="0.1", **contract), "quality") == "321.00"  # at 3.21
    assert due(stoen("A21", usage, catalogue=statutory, **contract), "quality") == "642.00"


@pytest.mark.parametrize(
    ("taken", "end_use", "expected"),
    [
        (10_000, 4000, ["264.80", "128.48", "14.00", "12.00", "282.40"]),
        (10_000, 0, ["264.80", "0.00", "0.00", "0.00", "0.00"]),
        (0, 4000, ["0.00", "128.48", "14.00", "12.00", "0.00"]),
    ],
)
def test_an_energy_company_pays_the_quality_rate_and_levies_on_its_end_use(taken, end_use, expected):
    bill = stoen("B21", metered(taken, capacity_kwh=taken // 2, end_use_kwh=end_use), power_kw=500)

    codes = ("network_variable", "quality", "renewables", "cogeneration", "capacity")
    assert [due(bill, code) for code in codes] == expected


def test_rudas_quality_rate_covers_the_customers_behind_a_customer():
    bill = ruda("C21", metered(end_use_kwh=3000), power_kw=50)

    assert (due(bill, "quality"), due(bill, "network_variable")) == ("29.10", "47.70")


def test_a_direct_line_pays_half_the_network_rate_and_the_quality_rate():
    bill = stoen("B21", metered(direct_line_kwh=10_000), power_kw=500)

    assert due(bill, "solidarity") == "453.60"  # 10 × (26.48 / 2 + 32.12)


def test_a_direct_line_is_given_by_zone_where_the_zones_rates_differ():
    def charged(delivered):
        usage = metered({"day": 1, "night": 1}, direct_line_kwh=delivered)
        return due(stoen("C12b", usage, power_kw=10), "solidarity")

    assert charged({"day": 1000, "night": 100}) == "193.90"  # 1000 × 0.1859 + 100 × 0.0800
    assert refusal(charged, 1100).code == "incomplete_usage"


def store(usage, *period, group="B21", **contract):
    return stoen(group, usage, *period, **{"power_kw": 1000, "storage": True, "reactive": False} | contract)


@pytest.mark.parametrize(
    ("taken", "fed", "fixed", "variable"),
    [
        (100_000, 85_500, "1855.50", "383.96"),  # K = 0.145, rounded to 0.15; 14.5 × 26.48
        (100_000, 85_501, "1731.80", "383.93"),  # K = 0.14
        (100_000, 120_000, "0.00", "0.00"),
        (100_000, 0, "12370.00", "2648.00"),
        (0, 0, "0.00", "0.00"),
    ],
)
def test_a_store_pays_on_what_it_does_not_give_back(taken, fed, fixed, variable):
    bill = store(metered(taken, export_kwh=fed))

    assert (due(bill, "network_fixed"), due(bill, "network_variable")) == (fixed, variable)


def test_a_store_pays_levies_on_its_losses_and_no_quality_rate_or_subscription():
    bill = store(
        metered({"peak": 25_000, "off_peak": 75_000}, export_kwh=80_000, capacity_kwh=50_000), group="B22"
    )

    assert amounts(bill.lines) == {
        "network_fixed": "2474.00",
        "network_variable": "551.00",
        "transitional": "190.00",
        "renewables": "70.00",
        "cogeneration": "60.00",
        "capacity": "1412.00",
    }
    assert [line.quantity for line in bill.lines if line.zone] == [5, 15]
    assert refusal(store, metered()).code == "incomplete_usage"


def test_a_pumped_store_counts_only_the_water_that_it_pumped():
    usage = metered(100_000, export_kwh=120_000, pumped_m3=2000, turbine_m3=3000)

    assert due(store(usage), "network_variable") == "529.60"  # (100 − 120 × 2/3) × 26.48
    assert refusal(store, usage | {"turbine_m3": None}).code == "incomplete_usage"


def test_energy_for_other_purposes_is_billed_as_usual_beside_a_store():
    bill = store(metered(110_000, export_kwh=80_000, other_use_kwh=10_000))

    # K = 1 − 80/100; 20 + 10 MWh; 10 MWh
    codes = ("network_fixed", "network_variable", "quality", "subscription")
    assert [due(bill, code) for code in codes] == ["2474.00", "794.40", "321.20", "16.34"]


def test_a_store_beside_a_generator_takes_its_share_of_each_intervals_flows():
    def at_hour(hour, kwh):
        return lambda at: kwh * (at.hour == hour)

    flows = profile(
        DAY,
        at_hour(2, 1000),
        storage_in_kwh=at_hour(2, 1500),
        export_kwh=at_hour(18, 800),
        storage_out_kwh=at_hour(18, 900),
        generation_kwh=lambda at: {2: 500, 18: 300}.get(at.hour, 0),
    )

    bill = store({"profile": flows}, DAY, storage_with_generation=True)

    assert due(bill, "network_variable") == "10.59"  # (1000 − 800 × 900/1200) kWh × 26.48


def cluster(coverage, first_day):
    flows = profile(
        DAY, 1000, cluster_use_kwh=10_000, cluster_generation_kwh=lambda at: coverage * 100 * (at.hour < 10)
    )
    catalogue = with_figure("cluster_relief", 1, valid_from=first_day) if first_day else BUNDLED
    bill = stoen(
        "B21",
        {"profile": flows},
        DAY,
        catalogue=catalogue,
        power_kw=1000,
        reactive=False,
        cluster_member=True,
    )
    return quantities(bill, "network_variable", "quality", "renewables", "cogeneration")


@pytest.mark.parametrize("first_day", [None, date(2025, 7, 2)])
def test_a_clusters_relief_waits_for_its_start_date(first_day):
    assert cluster(100, first_day) == ["24"] * 4


@pytest.mark.parametrize(
    ("coverage", "network", "levies"),
    [  # Of 24 MWh, the cluster covers so many per cent of 10
        (60, "24", "18"),
        (61, "23.695", "17.9"),  # 5% off 6.1 MWh
        (70, "23.65", "17"),
        (71, "23.29", "16.9"),  # 10%
        (80, "23.2", "16"),
        (81, "22.785", "15.9"),  # 15%
        (90, "22.65", "15"),
        (91, "22.18", "14.9"),  # 20%
        (99, "22.02", "14.1"),
        (100, "21.5", "14"),  # 25%
        (150, "21.5", "14"),
    ],
)
def test_a_clusters_own_energy_is_free_of_two_levies_and_cheaper_to_carry(coverage, network, levies):
    assert cluster(coverage, date(2025, 7, 1)) == [network, network, levies, levies]
