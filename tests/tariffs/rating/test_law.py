"""Dz.U. 2026 poz. 1182 under tariffs that were printed before it."""

from decimal import Decimal

import pytest

from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.vocabulary import LAWS
from tests.factories import day
from tests.new_law import EXAMPLES, FIGURES_2027, catalogue
from tests.quoting import due, price, profile, rate, refusal, workings

SEPTEMBER, OCTOBER = ("2026-09-01", "2026-09-30"), ("2026-10-01", "2026-10-31")
JANUARY = ("2027-01-01", "2027-01-31")
USE = {"kwh": {"all_day": 1000}, "annual_kwh": 2000}


def estate(group, usage, period, tariffs=("estate-2026",), within=None, **contract):
    return rate(group, usage, period, tariffs, within or catalogue(), **contract)


def edited(*changes):
    text = (EXAMPLES / "estate-2026.yaml").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return read_tariff(text.encode())


@pytest.mark.parametrize(
    ("period", "expected"), [(SEPTEMBER, "2.00"), (OCTOBER, "0.00"), (("2026-09-01", "2026-10-31"), "2.00")]
)
def test_the_distributors_subscription_ends_with_september(period, expected):
    assert due(estate("G11", USE, period), "subscription") == expected


def test_a_sellers_subscription_stays():
    bill = estate("G11", USE, ("2026-10-17", "2026-10-31"), ["shop-2025", "estate-2026"], start="2026-10-17")

    assert workings(bill, "subscription") == [("0.483871", "6.20", "3.00")]


@pytest.mark.parametrize(
    ("start", "contract", "expected"),
    [
        ("2026-09-30", {}, "0.00"),
        ("2026-10-01", {}, "2.00"),
        ("2026-10-01", {"distribution_only": True}, "0.00"),
    ],
)
def test_in_a_tariff_for_both_it_is_the_sellers_only_if_that_began_later(start, contract, expected):
    both = edited(("scope: distribution", "scope: both"), ("2026-03-01", start))

    assert due(estate("G11", USE, OCTOBER, within=catalogue(both), **contract), "subscription") == expected


@pytest.mark.parametrize(("on", "expected"), [("2026-09-30", "10.00"), ("2026-10-01", "0.00")])
def test_illegal_consumption_no_longer_multiplies_it(on, expected):
    facts = {"offence": "no_contract", "group": "G11", "phases": 1, "fuse_a": 25}

    assert due(price("illegal", "estate-2026", on, catalogue(), **facts), "subscription") == expected


def test_figures_from_before_the_law_rate_as_they_did():
    """As in the snapshot of an invoice from 1.0.0: its subscription, and the last year's printed levy."""
    old = catalogue(figures=FIGURES_2027.replace(b"charge: renewables", b"charge: solidarity"))
    old.figures = RateTable(figure for figure in old.figures.rates if figure.charge not in LAWS)

    bill = estate("G11", USE, JANUARY, within=old)

    assert (due(bill, "subscription"), due(bill, "renewables")) == ("2.00", "7.30")


def test_a_printed_levy_does_not_serve_the_next_year():
    lacking = catalogue(figures=FIGURES_2027.replace(b"charge: renewables", b"charge: solidarity"))

    stopped = refusal(estate, "G11", USE, JANUARY, within=lacking)

    assert (stopped.code, stopped.cause) == ("missing_rate", "missing_figure")
    assert due(estate("G11", USE, JANUARY), "renewables") == "9.00"


def test_above_1_kv_the_quality_rate_is_not_the_rounded_one():
    use = {"kwh": {"all_day": 1_000_000}}

    assert due(estate("B21", use, SEPTEMBER), "quality") == "33160.00"
    assert due(estate("C11", use, SEPTEMBER), "quality") == "33200.00"


@pytest.mark.parametrize(("group", "power"), [("G11", 40), ("C11", 16)])
def test_small_customers_keep_one_quality_rate(group, power):
    assert workings(estate(group, USE, JANUARY, power_kw=power), "quality") == [("1000", "0.0400", "40.00")]


def test_statutory_quality_zones_reach_a_published_tariff():
    """January 2027 has 19 working days: 76 of its 744 hours are in the peak."""
    bill = estate("C11", {"profile": profile(JANUARY, 1)}, JANUARY, power_kw="16.1")

    assert workings(bill, "quality") == [("76", "0.1000", "7.60"), ("668", "0.0200", "13.36")]


def test_a_tariff_gives_quality_zones_of_its_own():
    own = edited(
        ("{rule: per_energy, charge: quality,", "{rule: quality_fee, calendar: sundays,"),
        ("[quality, renewables", "[renewables"),
        (
            "rates:\n",
            "rates:\n  - {charge: quality, group: B21, zone: day, value: 50, unit: MWh, clause: 5}\n",
        ),
        (
            "rates:\n",
            "rates:\n  - {charge: quality, group: B21, zone: night, value: 10, unit: MWh, clause: 5}\n",
        ),
    )

    bill = estate("B21", USE | {"quality_kwh": {"day": 600, "night": 400}}, JANUARY, within=catalogue(own))

    assert workings(bill, "quality") == [("0.6", "50", "30.00"), ("0.4", "10", "4.00")]


@pytest.mark.parametrize(
    ("given", "code"),
    [
        (None, "incomplete_usage"),
        ({"peak": 100, "rest": 9000}, "invalid_input"),
        ({"day": 1000}, "invalid_input"),
    ],
)
def test_without_a_profile_the_zones_energy_must_fit_the_meter(given, code):
    stopped = refusal(estate, "C11", USE | {"quality_kwh": given}, JANUARY, power_kw=30)

    assert (stopped.code, stopped.cause) == (code, "quality_kwh")


def test_the_one_rate_does_not_stand_in_for_missing_zones():
    only_one = catalogue(figures=b"\n".join(FIGURES_2027.splitlines()[:5]))

    assert refusal(estate, "C11", USE, JANUARY, within=only_one, power_kw=30).cause == "missing_figure"


def test_zones_that_begin_inside_a_period_share_their_days_energy():
    """Half of the 62 days, and so 500 kWh, are in 2027."""
    usage = USE | {"quality_kwh": {"peak": 200, "rest": 800}}

    bill = estate("C11", usage, ("2026-12-01", "2027-01-31"), power_kw=30, cycle="2m")

    assert [line[:2] for line in workings(bill, "quality")] == [
        ("500", "0.0332"),
        ("100", "0.1000"),
        ("400", "0.0200"),
    ]


def test_illegal_consumption_falls_in_the_quality_zones_by_their_hours():
    """Monday 4 January has 4 hours in the peak, and 20 outside it."""
    facts = {"offence": "no_contract", "group": "C11", "phases": 1, "power_kw": 30, "assessed_kwh": 240}

    bill = price("illegal", "estate-2026", "2027-01-04", catalogue(), **facts)

    assert workings(bill, "quality") == [("40", "0.5000", "20.00"), ("200", "0.1000", "20.00")]


@pytest.mark.parametrize(
    ("on", "day_hours"),
    [("2027-01-08", 20), ("2027-01-09", 20), ("2027-01-10", 0), ("2027-01-06", 0), ("2027-05-01", 0)],
)
def test_a_saturday_is_an_ordinary_day_unless_it_is_a_holiday(on, day_hours):
    bill = estate("G12n", {"profile": profile((on, on), 1)}, (on, on), cycle="6m")

    assert dict(bill.kwh) == {"day": day_hours, "night": 24 - day_hours}


def test_two_zones_cannot_share_an_hour_of_a_weekday():
    assert "given twice" in str(refusal(edited, ("days: holiday", "days: [saturday]")))


def test_a_group_that_prints_only_long_cycles_takes_lawful_ones():
    usage = {"kwh": {"day": 100, "night": 0}}

    assert refusal(estate, "G12n", usage, ("2026-08-01", "2026-08-31")).code == "not_eligible"
    assert due(estate("G12n", usage, OCTOBER, cycle="2m"), "network_variable") == "30.00"


def test_a_later_figure_takes_over_from_an_earlier_one():
    later = b"  - {charge: renewables, value: 5, unit: MWh, valid_from: 2027-07-01, clause: x}\n"
    figures = catalogue(figures=FIGURES_2027 + later).figures

    values = [figures.figure("renewables", day(on)).value for on in ("2027-06-30", "2027-07-01")]

    assert values == [Decimal(9), Decimal(5)]


def test_an_ordinary_bill_warns_of_nothing():
    assert estate("G11", USE, OCTOBER).warnings == ()
