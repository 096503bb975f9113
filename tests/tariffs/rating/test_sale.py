"""Selling energy, alone or with its distribution."""

import pytest

from tests.factories import amounts
from tests.quoting import due, metered, profile, rate, refusal, rze, srk

BOTH = ["srk-2015", "stoen-2025"]
THREE_ZONES = {"morning_peak": 2000, "afternoon_peak": 1000, "rest": 5000}


@pytest.mark.parametrize(("price_set", "excise"), [(None, ["20.00"]), ("1", ["20.00"]), ("2", []), ("3", [])])
def test_only_the_first_price_set_includes_excise(price_set, excise):
    assert [str(one.amount) for one in srk("C11", metered(), price_set=price_set).excise] == excise


def test_an_unknown_price_set_is_refused():
    assert refusal(srk, "C11", metered(), price_set="4").code == "invalid_input"


@pytest.mark.parametrize(("resold", "amount"), [(None, "269.00"), (400, "254.07"), (1000, "231.67")])
def test_energy_declared_as_resold_has_the_third_price_set(resold, amount):
    assert due(srk("B21", metered(resold_kwh=resold), price_set="2")) == amount  # 161.40 + 92.67


def test_resale_follows_the_zones_of_the_purchase_unless_it_is_metered_by_zone():
    by_total = srk("B23", metered(THREE_ZONES, resold_kwh=4000), price_set="2")
    by_zone = srk("B23", metered(THREE_ZONES, resold_kwh={"rest": 4000}), price_set="2")

    assert [str(line.quantity) for line in by_total.lines] == ["1", "1", "0.5", "0.5", "2.5", "2.5"]
    assert due(by_zone) == "2062.68"  # 2 × 328 + 341 + 243 + 4 × 205.67


@pytest.mark.parametrize(
    ("resold", "price_set", "code"),
    [
        (8001, "2", "invalid_input"),
        ({"afternoon_peak": 1001}, "2", "invalid_input"),
        (1, "1", "not_eligible"),
    ],
)
def test_a_declaration_must_be_a_resellers_and_fit_the_meter(resold, price_set, code):
    assert refusal(srk, "B23", metered(THREE_ZONES, resold_kwh=resold), price_set=price_set).code == code


def test_the_trade_fee_is_the_contracts_and_not_due_under_a_comprehensive_one():
    assert due(srk("C11", metered(), trade_fee=31), "trade_fee") == "31.00"
    assert due(srk("C11", metered(), ("2015-03-01", "2015-03-10"), trade_fee=31), "trade_fee") == "10.00"
    assert due(rate("C11", metered(), tariffs=BOTH, power_kw=10, trade_fee=31), "trade_fee") == "0.00"


def test_a_sales_and_a_distribution_tariff_make_one_bill():
    bill = rate("C11", metered(), tariffs=BOTH, power_kw=10)

    assert amounts(bill.lines) == {
        "energy": "309.00",
        "network_fixed": "73.30",
        "network_variable": "244.30",
        "quality": "32.10",
        "subscription": "3.12",
        "transitional": "0.80",
        "renewables": "3.50",
        "cogeneration": "3.00",
        "capacity": "11.44",
    }
    assert (str(bill.net), str(bill.vat)) == ("680.56", "156.53")


def test_a_single_zone_sale_adds_up_the_distributors_zones():
    usage = metered({"day": 600, "night": 400})

    assert due(rate("C12b", usage, tariffs=BOTH, power_kw=10, sales_group="C11"), "energy") == "309.00"


def test_each_tariff_reads_a_profile_by_its_own_calendar():
    saturday = ("2025-01-11", "2025-01-11")

    bill = rate("B23", {"profile": profile(saturday, 1000)}, saturday, BOTH, power_kw=1000, reactive=False)

    assert due(bill, "energy") == "7312.00"  # 6 × 348 + 5 × 361 + 13 × 263
    assert [line.quantity for line in bill.lines if line.code == "network_variable"] == [0, 0, 24]


def test_rzes_distribution_only_customer_pays_all_but_the_energy():
    bill = rze("C11", metered(), power_kw=10, distribution_only=True)

    assert amounts(bill.lines) == {
        "network_fixed": "19.60",
        "network_variable": "240.20",
        "subscription": "4.45",
    }
    assert not bill.excise
