from decimal import Decimal

import pytest

from tests.factories import amounts
from tests.quoting import metered, mpwik, rate, refusal, workings

HOME = {"kwh": {"all_day": 200}, "annual_kwh": 2400}


def test_a_household_month_has_every_charge_of_the_tariff():
    bill = rate("G11", {"kwh": {"all_day": 310}, "annual_kwh": 3000}, phases=3)

    assert amounts(bill.lines) == {
        "network_fixed": "17.59",
        "network_variable": "69.22",  # 310 × 0.2233
        "quality": "9.95",  # 310 × 0.0321
        "subscription": "2.88",
        "transitional": "0.33",
        "renewables": "1.09",  # 0.310 × 3.50, half up
        "cogeneration": "0.93",
        "capacity": "16.01",
    }
    assert (bill.net, bill.vat, bill.gross) == (Decimal("118.00"), Decimal("27.14"), Decimal("145.14"))


def test_a_line_names_its_clause_and_says_how_the_rate_was_chosen():
    [line] = [line for line in rate("G11", HOME, phases=1).lines if line.code == "transitional"]

    assert line.clause == "3.1.6; 7.4"
    assert "yearly use, kWh: above 1,200" in str(line.explanation)


def test_a_part_month_pays_monthly_charges_by_days_but_a_whole_subscription():
    bill = rate("G11", HOME, ("2025-09-21", "2025-09-30"), phases=1, start="2025-09-21")

    assert workings(bill, "network_fixed") == [("0.333333", "10.88", "3.63")]
    assert workings(bill, "subscription") == [("1", "2.88", "2.88")]


def test_a_period_without_the_months_first_day_has_no_subscription():
    assert workings(rate("G11", HOME, ("2025-09-21", "2025-09-30"), phases=1), "subscription") == []


def test_a_rate_that_changes_in_the_period_gets_a_line_for_each_side():
    bill = rate("G11", HOME, ("2025-06-16", "2025-07-15"), phases=1)

    assert workings(bill, "capacity") == [("0.5", "0.00", "0.00"), ("0.483871", "11.44", "5.54")]
    assert workings(bill, "network_variable") == [("200", "0.2233", "44.66")]


def test_a_change_of_vat_splits_energy_by_days():
    bill = rate("C11", {"kwh": {"all_day": 620}}, ("2010-12-22", "2011-01-21"), ["mpwik-2008"])

    assert workings(bill, "energy") == [("200", "0.1937", "38.74"), ("420", "0.1937", "81.35")]
    assert [(one.rate, one.vat) for one in bill.vat_sums] == [(22, Decimal("8.52")), (23, Decimal("18.71"))]


def test_a_reading_on_the_day_of_the_change_decides_the_split():
    usage = {"kwh": {"all_day": 620}, "interim": [{"date": "2010-12-31", "kwh": {"all_day": 500}}]}

    bill = rate("C11", usage, ("2010-12-22", "2011-01-21"), ["mpwik-2008"])

    assert [quantity for quantity, _, _ in workings(bill, "energy")] == ["500", "120"]


def test_vat_is_taken_out_of_gross_prices():
    bill = rate(
        "G11", {"kwh": {"all_day": 100}}, ("2002-01-01", "2002-02-28"), ["rze-2001"], phases=3, cycle="2m"
    )

    # 15.50 + 19.38 + 2 × 2.22 + 2 × 1.48, of which 22/122 is VAT
    assert (bill.gross, bill.vat) == (Decimal("42.28"), Decimal("7.62"))


def test_energy_is_rounded_by_zone_before_it_is_summed():
    bill = rate("G12", {"kwh": {"day": "10.5", "night": "20.5"}, "annual_kwh": 600}, phases=1)

    assert workings(bill, "quality") == [("32", "0.0321", "1.03")]


def test_an_unconfirmed_figure_is_warned_of():
    assert [str(warning) for warning in rate("G11", HOME, phases=1).warnings] == []
    assert [str(warning) for warning in mpwik("C11", metered()).warnings] == [
        "VAT 22 (Ustawa o VAT) is unconfirmed.",
        "Excise 20 (Przepisy o podatku akcyzowym) is unconfirmed.",
    ]


def test_every_missing_rate_is_named_at_once():
    error = refusal(
        rate, "C11", {"kwh": {"all_day": 5}}, ("2009-03-01", "2009-03-31"), ["ruda-plaza-2008"], power_kw=5
    )

    assert error.code == "missing_rate"
    assert "Transitional fee" in str(error)
    assert "Subscription" in str(error)


def test_a_trial_rate_replaces_one_that_was_used_before_and_only_for_its_own_request():
    def quality(**options):
        return workings(rate("G11", HOME, phases=1, **options), "quality")

    printed = [("200", "0.0321", "6.42")]
    assert [quality(), quality(rates={"quality": "0.05"}), quality()] == [
        printed,
        [("200", "0.05", "10.00")],
        printed,
    ]


@pytest.mark.parametrize(
    ("group", "usage", "contract", "code", "words"),
    [
        ("G11", {"kwh": {"all_day": 1}}, {"phases": 1}, "incomplete_usage", "annual_kwh"),
        ("G11", HOME, {}, "invalid_input", "phases"),
        (
            "G11",
            HOME,
            {"phases": 1, "colour": "red"},
            "invalid_input",
            "contract.colour: is not a known field",
        ),
        ("G11", HOME, {"phases": 1, "cycle": "2m"}, "not_eligible", "billing cycle"),
        ("G11", HOME, {"phases": 1, "start": "2025-07-02"}, "invalid_input", "outside the contract"),
        ("G11", {**HOME, "kwh": {"all_day": -1}}, {"phases": 1}, "invalid_input", "must be at least 0"),
        ("G11", {**HOME, "kwh": {"all_day": "NaN"}}, {"phases": 1}, "invalid_input", "must be a number"),
        ("G11", {**HOME, "kwh": {"all_day": "1e-999999"}}, {"phases": 1}, "invalid_input", "decimal places"),
        ("G11", {**HOME, "kwh": {"all_day": 1, "night": 1}}, {"phases": 1}, "invalid_input", "no zone night"),
        ("C11", HOME, {}, "invalid_input", "power_kw"),
    ],
)
def test_nothing_is_assumed(group, usage, contract, code, words):
    error = refusal(rate, group, usage, **contract)

    assert error.code == code
    assert words in str(error)
