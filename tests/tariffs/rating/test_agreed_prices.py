from datetime import date
from decimal import Decimal

import pytest

from taryfikator.common.periods import Period
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.rating.series import quarters_in
from tests.quoting import due, metered, profile, rate, refusal, stoen, workings

SELLER = """
format: 1
company: {slug: seller, name: Sprzedawca}
tariff: {slug: seller, name: Sprzedaż, scope: sale}
version: {slug: seller-1, name: Cennik, valid_from: 2024-01-01}
calendars: [{code: two, clause: 2, otherwise: night, windows: [{zone: day, hours: "6-22"}]}]
groups: [{code: C11, clause: 2}, {code: C12, clause: 2, calendar: two}]
rates: [{charge: energy, value: 0.7000, unit: kWh, clause: 4}, {charge: trade_fee, value: 9, unit: month, clause: 4}]
rules:
  - {rule: per_energy, charge: energy, by_zone: true, clause: 3}
"""
JULY = ("2025-07-01", "2025-07-31")
ONE_DAY = ("2025-07-01", "2025-07-01")
TWO_ZONES = {"kwh": {"day": 300, "night": 100}}


def selling(rule=""):
    return FileCatalogue(read_tariff((SELLER + rule).encode()))


PLAIN = selling()


def sold(group, usage, period=JULY, catalogue=PLAIN, **contract):
    return rate(group, usage, period, ["seller-1"], catalogue, **contract)


def quarterly(period, price):
    days = Period(*map(date.fromisoformat, period)).each_day()
    return {"rce": {"days": {day: [price(day, place) for place in range(quarters_in(day))] for day in days}}}


def test_agreed_prices_replace_the_tariffs_and_one_for_the_whole_day_serves_every_zone():
    bill = sold("C12", TWO_ZONES, prices={"day": "0.55", "night": "0.41"}, offer="Biznes")

    assert workings(bill, "energy") == [("300", "0.55", "165.00"), ("100", "0.41", "41.00")]
    assert "Biznes" in str(bill.lines[0].explanation)
    assert [str(one.amount) for one in bill.excise] == ["2.00"]
    assert due(sold("C12", TWO_ZONES, prices={"all_day": "0.5"})) == "200.00"


def test_a_discount_is_one_line_that_adds_no_energy():
    bill = sold("C12", TWO_ZONES, discount_percent=10, trade_fee=20)

    assert workings(bill, "energy")[-1] == ("-280", "0.10", "-28.00")
    assert (due(bill), bill.excise[0].kwh) == ("272.00", 400)


def test_a_discount_counts_from_its_own_day():
    bill = sold("C11", {"kwh": {"all_day": 310}}, changes=[{"from": "2025-07-22", "discount_percent": 50}])

    assert workings(bill, "energy") == [("310", "0.7000", "217.00"), ("-70", "0.50", "-35.00")]
    assert bill.lines[1].start == date(2025, 7, 22)


@pytest.mark.parametrize(
    "terms", [{"discount_percent": 10}, {"excise_added": True, "prices": {"all_day": 1}}]
)
def test_a_neighbours_bill_lends_no_amounts(terms):
    first, second = (sold("C11", {"kwh": {"all_day": kwh}}, **terms) for kwh in (1000, 3000))

    assert second.net == 3 * first.net


def test_excise_is_added_by_the_contract_or_the_tariff_and_is_not_discounted():
    by_tariff = selling("  - {rule: excise_added, clause: 5}")
    for bill in (
        sold("C12", TWO_ZONES, excise_added=True, discount_percent=10),
        sold("C12", TWO_ZONES, catalogue=by_tariff, discount_percent=10),
    ):
        assert workings(bill, "excise") == [("400", "0.005", "2.00")]
        assert (due(bill), bill.excise) == ("254.00", ())


def test_an_agreed_trade_fee_needs_no_rule_and_replaces_a_printed_one():
    printed = selling("  - {rule: per_month, charge: trade_fee, clause: 5}")

    assert due(sold("C12", TWO_ZONES, catalogue=printed), "trade_fee") == "9.00"
    assert due(sold("C12", TWO_ZONES, catalogue=printed, trade_fee=20), "trade_fee") == "20.00"
    assert due(sold("C12", TWO_ZONES, catalogue=printed, trade_fee=0, offer="Zero"), "trade_fee") == "0.00"


@pytest.mark.parametrize(
    ("limits", "price"),
    [
        ({}, "0.42500"),  # (3 × 600 − 1 × 100) / 4
        ({"floor": 0}, "0.45000"),
        ({"cap": 500, "margin": 10}, "0.36000"),
        ({"average_cap": 400, "margin": "81.205"}, "0.48121"),
        ({"average_floor": 430, "margin": -5}, "0.42500"),
    ],
)
def test_a_market_price_is_weighted_by_use_and_held_within_its_limits(limits, price):
    usage = {
        "profile": profile(ONE_DAY, lambda at: {0: 3, 15: 1}.get(at.minute, 0), minutes=15),
        "series": quarterly(ONE_DAY, lambda day, place: [600, -100, 9000, 9000][place % 4]),
    }

    assert workings(sold("C12", usage, ONE_DAY, index={"series": "rce"} | limits), "energy")[0][:2] == (
        "96",
        price,
    )


def test_each_month_has_one_line_whatever_else_changes_in_it():
    days = ("2025-10-25", "2025-11-01")
    usage = {
        "profile": profile(days, 1),
        "series": quarterly(days, lambda day, place: 1690 * (day.day == 26) + 100),
    }
    bill = sold("C11", usage, days, index={"series": "rce"}, changes=[{"from": "2025-10-28", "fuse_a": 20}])

    # October has 169 hours, of which the long day's 25 cost 1690 more.
    assert workings(bill, "energy") == [("169", "0.35000", "59.15"), ("24", "0.10000", "2.40")]


def test_a_monthly_series_needs_no_profile():
    usage = {"kwh": {"all_day": 620}, "series": {"rcem": {"months": {"2025-07": 300, "2025-08": "-20"}}}}
    bill = sold(
        "C11", usage, ("2025-07-01", "2025-08-31"), index={"series": "rcem", "floor": 0, "margin": 50}
    )

    assert workings(bill, "energy") == [("310", "0.35000", "108.50"), ("310", "0.05000", "15.50")]


def test_with_no_use_the_price_is_the_plain_average():
    usage = {"profile": profile(ONE_DAY, 0), "series": quarterly(ONE_DAY, lambda day, place: place)}

    assert sold("C11", usage, ONE_DAY, index={"series": "rce"}).lines[0].rate == Decimal("0.04750")


def test_a_missing_quarter_is_named():
    usage = {
        "profile": profile(ONE_DAY, 1),
        "series": quarterly(ONE_DAY, lambda day, place: place - 5 or None),
    }
    refused = refusal(sold, "C11", usage, ONE_DAY, index={"series": "rce"})

    assert refused.code == "missing_rate"
    assert "“rce” has no price for 2025-07-01 at 01:15" in str(refused)


@pytest.mark.parametrize(
    ("terms", "code"),
    [
        ({"prices": {"day": 1}}, "missing_rate"),
        ({"prices": {"dya": 1, "all_day": 1}}, "invalid_input"),
        ({"prices": {"all_day": 1}, "index": {"series": "rce"}}, "invalid_input"),
        ({"index": {"series": "rce", "floor": 2, "cap": 1}}, "invalid_input"),
        ({"index": {"series": "other"}}, "missing_rate"),
        ({"index": {"series": "rce"}}, "incomplete_usage"),
        ({"discount_percent": 101}, "invalid_input"),
    ],
)
def test_what_cannot_be_priced_is_refused(terms, code):
    usage = TWO_ZONES | {"series": quarterly(JULY, lambda day, place: 1)}

    assert refusal(sold, "C12", usage, **terms).code == code


def test_distribution_alone_has_no_agreed_prices():
    assert refusal(stoen, "G11", metered(), phases=1, prices={"all_day": 1}).code == "not_eligible"
