from functools import partial

import pytest

from tests.quoting import due, price, refusal, with_figure

stoen = partial(price, "bonification")
rze = partial(price, "bonification", "rze-2001", "2002-02-12")
ruda = partial(price, "bonification", "ruda-plaza-2008", "2009-06-15")
mpwik = partial(price, "bonification", "mpwik-2008", "2009-06-15")
srk = partial(price, "bonification", "srk-2015", "2015-06-15")

DIVISORS = {
    "complaint_refused": 50,
    "repair_delayed": 15,
    "restoration_time_withheld": 50,
    "outage_notice_low": 50,
    "outage_notice_high": 10,
    "protection_notice": 15,
    "adaptation_notice_low": 15,
    "adaptation_notice_high": 10,
    "safety_work_refused": 15,
    "tariff_information_withheld": 50,
    "late_answer": 250,
    "late_meter_check": 250,
    "expert_opinion_prevented": 15,
}


@pytest.mark.parametrize(
    ("deviation", "amount"),
    [(5, "-18.98"), (10, "-75.93"), ("10.1", "-120.93")],  # 25 or 100 kWh × 0.75929; then + 3 × 15
)
def test_a_voltage_deviation_earns_more_above_ten_per_cent(deviation, amount):
    assert due(stoen(ground="voltage", deviation_percent=deviation, day_kwh=100, hours=3)) == amount


@pytest.mark.parametrize(("voltage", "amount"), [("low", "-75.93"), ("medium", "-37.96"), ("high", "-37.96")])
def test_undelivered_energy_earns_ten_or_five_times_the_market_price(voltage, amount):
    assert due(stoen(ground="outage", voltage=voltage, undelivered_kwh=10)) == amount


def test_the_market_price_is_that_of_the_events_day():
    outage = {"ground": "outage", "voltage": "low", "undelivered_kwh": 10}

    assert [due(stoen(date=day, **outage)) for day in ("2025-03-31", "2025-04-01")] == ["-75.93", "-51.88"]
    assert refusal(rze, **outage).cause == "missing_figure"


@pytest.mark.parametrize("tariff", [ruda, mpwik])
def test_older_tariffs_borrow_the_formulas_and_say_so(tariff):
    voltage = tariff(ground="voltage", deviation_percent=12, day_kwh=100, hours=2)
    outage = tariff(ground="outage", voltage="low", undelivered_kwh=10)

    assert (due(voltage), due(outage)) == ("-19.64", "-15.54")  # 100 × 0.15544 + 2 × 2.05
    assert all(line.unconfirmed for line in voltage.lines + outage.lines)


def test_rzes_hourly_rate_for_voltage():
    bill = price(
        "bonification",
        "rze-2001",
        "2002-02-12",
        catalogue=with_figure("market_price", 100, unit="MWh", valid_to="2002-12-31"),
        ground="voltage",
        deviation_percent=12,
        day_kwh=100,
        hours=5,
    )

    assert [str(line.amount) for line in bill.lines] == ["-10.00", "-0.60"]


@pytest.mark.parametrize(
    ("tariff", "shares"),
    [
        (stoen, {10: "715.55", 15: "477.03", 50: "143.11", 250: "28.62"}),  # of 7155.48
        (ruda, {10: "269.10", 15: "179.40", 50: "53.82", 250: "10.76"}),  # of 2691.03
        (mpwik, {10: "269.10", 15: "179.40", 50: "53.82", 250: "10.76"}),
        (srk, {10: "365.01", 15: "243.34", 50: "73.00", 250: "14.60"}),  # of 3650.06
    ],
)
def test_service_standards_are_shares_of_the_average_wage(tariff, shares):
    for ground, divisor in DIVISORS.items():
        [line] = tariff(ground=ground, days=1).lines
        assert (str(-line.amount), line.unconfirmed) == (shares[divisor], tariff is not stoen)


def test_a_days_share_is_rounded_before_it_is_multiplied():
    assert due(stoen(ground="late_answer", days=100)) == "-2862.00"


def test_rze_prints_its_amounts():
    printed = [
        "13.71",
        "68.56",
        "6.86",
        "3.71",
        "137.12",
        "68.56",
        "68.56",
        "137.12",
        "68.56",
        "6.86",
        "2.06",
    ]

    bills = [rze(ground=ground, days=1) for ground in list(DIVISORS)[:11]]

    assert [str(-bill.gross) for bill in bills] == printed
    assert [bill.lines[0].clause[-1] for bill in bills if bill.lines[0].unconfirmed] == ["d"]


def test_a_ground_that_the_tariff_lacks_is_refused():
    assert refusal(rze, ground="late_meter_check", days=1).code == "missing_rate"
    assert refusal(srk, ground="outage", voltage="low", undelivered_kwh=1).code == "missing_rate"
