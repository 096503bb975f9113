"""Net-billing and net-metering in one bill. Energy costs 0.50 zł, so 100 kWh are 61.50 zł with VAT."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from taryfikator.common.periods import Period, add_months
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.files.tariff_file import read_tariff
from tests.new_law import EXAMPLES
from tests.quoting import due, profile, rate, refusal, workings

VILLAGE = FileCatalogue(read_tariff((EXAMPLES / "village-2024.yaml").read_bytes()))
JUNE, SUMMER = ("2026-06-01", "2026-06-30"), ("2026-06-01", "2026-07-31")
PRICES = {"2025-01": 400, "2026-04": 100, "2026-05": 150, "2026-06": 200, "2026-07": 300}
FLOWS = ("added", "used", "refunded", "lapsed", "left")


def bill(usage, period=JUNE, group="G11", **contract):
    return rate(
        group, {"series": {"rcem": {"months": PRICES}}} | usage, period, ["village"], VILLAGE, **contract
    )


def billing(taken, fed_in, *deposit, period=JUNE, more=None, **contract):
    parts = [dict(zip(("month", "value", "left", "hourly"), one, strict=False)) for one in deposit]
    usage = {"kwh": {"all_day": taken}, "fed_in_kwh": fed_in, "deposit": parts} | (more or {})
    return bill(usage, period, **{"settlement": "net_billing_monthly"} | contract)


def metering(taken, fed_in, *store, period=JUNE, group="G12", more=None, **contract):
    parts = [dict(zip(("month", "zone", "kwh"), one, strict=True)) for one in store]
    usage = {"kwh": taken, "fed_in_kwh": fed_in, "store": parts} | (more or {})
    return bill(usage, period, group, **{"settlement": "net_metering", "installed_kw": 10} | contract)


def flows(made):
    return [made.deposit.to_json()[name] for name in FLOWS]


def kept(made):
    return [tuple(one.values()) for one in made.store.to_json()["kept"]]


def test_the_deposit_pays_energy_with_its_vat_and_nothing_else():
    made = billing(100, 1000, trade_fee=5)

    # 1000 kWh × 200 zł/MWh × 1.23. The bill is (50 + 5 + 10 + 30 + 3 + 1) × 1.23 = 121.77.
    assert flows(made) == ["246.00", "61.50", "0.00", "0.00", "184.50"]
    assert (str(made.gross), str(made.to_pay)) == ("121.77", "60.27")


def test_the_deposit_pays_discounted_energy_and_added_excise():
    # (50.00 − 5.00 + 0.50) × 1.23
    assert flows(billing(100, 1000, discount_percent=10, excise_added=True))[1] == "55.97"


def test_energy_fed_in_before_february_2025_is_not_raised():
    assert flows(billing(0, 100, period=("2025-01-01", "2025-01-31")))[0] == "40.00"


def test_a_months_deposit_may_have_to_wait_for_the_next():
    made = billing(100, 1000, ("2026-05", 10, "12.30"), deposit_same_month=False)

    assert flows(made) == ["246.00", "12.30", "0.00", "0.00", "246.00"]


@pytest.mark.parametrize(
    ("hourly", "refunded", "lapsed"), [(None, "40.00", "144.50"), (True, "60.00", "124.50")]
)
def test_the_twelfth_month_is_paid_and_then_the_rest_ends(hourly, refunded, lapsed):
    made = billing(100, 0, ("2025-06", 200, 246, hourly), ("2025-07", 10, 5))

    assert flows(made) == ["0.00", "61.50", refunded, lapsed, "5.00"]
    assert str(made.to_pay) == "54.12"


def test_two_months_are_worked_one_after_the_other():
    # 122 kWh are 60 and 62, and 61 kWh are 30 and 31. June's part ends before July's energy is due.
    made = billing(122, 61, ("2025-06", 100, 123), period=SUMMER)

    assert [list(one.values()) for one in made.deposit.to_json()["months"]] == [
        ["2026-06", "36.90", "7.38", "36.90", "20.00", "66.10", "7.38"],
        ["2026-07", "38.13", "11.44", "18.82", "0.00", "0.00", "0.00"],
    ]
    assert workings(made, "energy") == [("122", "0.50", "61.00")]


def test_a_reading_between_two_months_splits_what_was_fed_in():
    interim = [{"date": "2026-06-30", "kwh": {"all_day": 0}, "fed_in_kwh": 100}]
    made = billing(0, 110, period=SUMMER, more={"interim": interim})

    assert [str(one.value) for one in made.deposit.credits] == ["20.00", "3.00"]


def test_a_month_on_two_bills_is_one_part_of_the_deposit():
    first = billing(100, 100, period=("2026-06-01", "2026-06-15"))
    second = billing(0, 400, period=("2026-06-16", "2026-06-30"), more={"deposit": first.deposit.kept})

    assert second.deposit.to_json()["kept"] == [
        {"month": "2026-06", "value": "100.00", "left": "98.40", "hourly": False}
    ]


def test_a_new_prosumer_fed_in_only_after_the_change():
    changes = [{"from": "2026-07-10", "settlement": "net_billing_monthly"}]
    made = billing(122, 1000, period=SUMMER, settlement=None, changes=changes)

    # 22 days' energy is 44 kWh.
    assert flows(made) == ["369.00", "27.06", "0.00", "0.00", "341.94"]


def test_the_final_invoice_ends_every_month_unless_the_contract_carries_on():
    arguments = (0, 1000, ("2026-03", 100, 15))

    assert flows(billing(*arguments, end="2026-06-30")) == ["246.00", "0.00", "55.00", "206.00", "0.00"]
    assert flows(billing(*arguments, end="2026-06-30", more={"carries_on": True}))[-1] == "261.00"


def test_hours_are_netted_and_valued_by_their_quarters():
    day = ("2026-06-10", "2026-06-10")
    hours = profile(day, 1, export_kwh=lambda at: {12: 5, 13: 3}.get(at.hour, 0))
    prices = [900] * 48 + [100, 200, -300, 500] + [-10] * 4 + [900] * 40
    usage = {"profile": hours, "series": {"rce": {"days": {day[0]: prices}}}}
    made = bill(usage, day, settlement="net_billing_hourly", excise_on_netted=True)

    # Noon gives 1 kWh in each quarter, at 0.10 + 0.20 + 0 + 0.50. Two of the 24 kWh taken are netted.
    assert (made.deposit.credits[0].kwh, made.deposit.credits[0].value) == (6, Decimal("0.80"))
    assert workings(made, "energy") == [("22", "0.50", "11.00")]
    assert workings(made, "excise") == [("2", "0.005", "0.01")]


def test_a_distributor_alone_keeps_no_deposit_and_needs_no_price():
    made = billing(100, 1000, period=("2026-09-01", "2026-09-30"), distribution_only=True)

    assert (made.deposit, made.to_pay) == (None, made.gross)


@pytest.mark.parametrize(("installed_kw", "left"), [(10, 300), ("10.01", 250)])
def test_covered_energy_bears_only_the_levies(installed_kw, left):
    made = metering({"all_day": 100}, 500, group="G11", installed_kw=installed_kw)

    charges = ("energy", "network_variable", "quality", "renewables")
    assert [due(made, code) for code in charges] == ["0.00", "0.00", "0.00", "1.00"]
    assert (made.store.left_kwh, made.excise[0].kwh, made.kwh) == (left, 0, (("all_day", 100),))


def test_a_zone_is_covered_by_its_own_energy_before_an_older_surplus():
    made = metering({"day": 50, "night": 30}, {"day": 0, "night": 50}, ("2026-01", "day", 100))

    assert kept(made) == [("2026-01", "day", 50), ("2026-06", "night", 10)]


def test_a_surplus_goes_first_where_the_network_is_dearest():
    taken = {"morning_peak": 60, "afternoon_peak": 60, "rest": 20}
    made = metering(taken, 0, ("2026-05", "rest", 100), group="G13")

    assert workings(made, "network_variable") == [
        ("40", "0.30", "12.00"),
        ("0", "0.45", "0.00"),
        ("0", "0.30", "0.00"),
    ]
    assert workings(made, "quality") == [("40", "0.03", "1.20")]


def test_an_earlier_groups_energy_is_used_oldest_first():
    made = metering({"all_day": 70}, 100, ("2026-01", "day", 50), ("2026-02", "night", 50), group="G11")

    assert kept(made) == [("2026-02", "night", 30), ("2026-06", "all_day", 80)]


def test_stored_energy_covers_its_twelfth_month_and_not_the_next():
    made = metering({"all_day": 122}, 0, ("2025-06", "all_day", 500), group="G11", period=SUMMER)

    assert (made.store.total("lapsed_kwh"), made.store.left_kwh, due(made, "energy")) == (440, 0, "31.00")


def test_a_periods_second_month_may_cover_its_first():
    interim = [{"date": "2026-06-30", "kwh": {"all_day": 80}, "fed_in_kwh": 0}]
    made = metering({"all_day": 80}, 100, group="G11", period=SUMMER, more={"interim": interim})

    assert due(made, "energy") == "0.00"
    assert [one.left_kwh for one in made.store.months] == [0, 0]


def test_the_store_lapses_with_the_contract():
    made = metering({"all_day": 10}, 100, ("2026-05", "all_day", 5), group="G11", end="2026-06-30")

    assert (made.store.total("lapsed_kwh"), made.store.left_kwh) == (75, 0)


def test_a_store_moves_into_the_deposit_when_net_billing_begins():
    made = billing(0, 0, more={"store": [{"month": "2026-03", "zone": "all_day", "kwh": 1000}]})

    # Net-metering ended in May, so April's price of 100 zł/MWh values it.
    assert (flows(made)[0], made.store.moved_kwh, made.store.left_kwh) == ("123.00", 1000, 0)


def test_excise_on_netted_energy_includes_what_the_store_gave():
    raw = {"raw_kwh": {"day": 140, "night": 300}}
    made = metering({"day": 100, "night": 300}, {"day": 250, "night": 0}, more=raw, excise_on_netted=True)

    assert workings(made, "excise") == [("140", "0.005", "0.70"), ("100", "0.005", "0.50")]


def test_a_provisional_bill_draws_on_the_deposit_and_adds_nothing():
    made = billing(100, None, ("2026-05", 100, 123), more={"provisional": True}, end="2026-06-30")

    assert flows(made) == ["0.00", "61.50", "0.00", "0.00", "61.50"]


@pytest.mark.parametrize(
    ("attempt", "code", "words"),
    [
        (lambda: billing(1, 1, period=("2026-09-01", "2026-09-30")), "missing_rate", "09.2026"),
        (lambda: billing(1, None), "incomplete_usage", "fed_in_kwh"),
        (lambda: billing(1, 1, settlement="net_billing_hourly"), "incomplete_usage", "profile"),
        (lambda: billing(1, 1, settlement=None), "invalid_input", "settlement"),
        (lambda: billing(1, 1, ("2026-07", 1, 1)), "invalid_input", "2026-07"),
        (lambda: billing(1, 1, ("2026-13", 1, 1)), "invalid_input", "must be a month"),
        (lambda: billing(1, 1, ("2026-05", 1, "1.001")), "invalid_input", "grosze"),
        (lambda: billing(1, 1, excise_on_netted=True), "incomplete_usage", "raw_kwh"),
        (
            lambda: billing(5, 1, more={"raw_kwh": {"all_day": 4}}, excise_on_netted=True),
            "invalid_input",
            "before netting",
        ),
        (lambda: billing(1, 1, prepaid=True), "not_eligible", "prepaid"),
        (lambda: metering({"day": 1, "night": 1}, 5), "incomplete_usage", "each zone"),
        (lambda: metering({"day": 1, "night": 1}, {"peak": 5}), "invalid_input", "peak"),
        (lambda: metering({"day": 1, "night": 1}, 0, installed_kw=None), "invalid_input", "installed_kw"),
    ],
)
def test_what_is_missing_or_wrong_is_named(attempt, code, words):
    refused = refusal(attempt)

    assert refused.code == code
    assert words in str(refused.message)


KWH = st.integers(0, 2000)
AGES = st.lists(st.tuples(st.integers(1, 14), KWH), max_size=5)


def months_ago(count):
    return f"{add_months(date(2026, 6, 1), -count):%Y-%m}"


@given(KWH, KWH, AGES, st.dates(date(2026, 6, 1), date(2026, 7, 31)), st.booleans())
def test_no_grosz_of_a_deposit_is_made_or_lost(taken, fed_in, earlier, end, final):
    parts = [(months_ago(age), value, value) for age, value in earlier]
    made = billing(taken, fed_in, *parts, period=(JUNE[0], end), end=end if final else None)

    added, used, refunded, lapsed, left = map(Decimal, flows(made))
    assert sum(value for _, value in earlier) + added == used + refunded + lapsed + left
    assert used <= Decimal(due(made, "energy")) * Decimal("1.23") + Decimal("0.005")
    assert sum(one.kwh for one in made.deposit.credits) == fed_in
    assert not (final and left)


@given(KWH, KWH, KWH, KWH, AGES, st.dates(date(2026, 6, 1), date(2026, 7, 31)))
def test_no_kwh_of_a_store_is_made_or_lost(day, night, day_in, night_in, earlier, end):
    parts = [(months_ago(age), "day", kwh) for age, kwh in earlier]
    made = metering(
        {"day": day, "night": night}, {"day": day_in, "night": night_in}, *parts, period=(JUNE[0], end)
    )

    store, sold = made.store, sum(line.quantity for line in made.lines if line.code == "energy")
    assert sold + store.total("used_kwh") == day + night
    assert store.opening_kwh + store.total("added_kwh") == (
        store.total("used_kwh") + store.total("lapsed_kwh") + store.left_kwh
    )
    assert len(store.months) == len(list(Period(date(2026, 6, 1), end).by_month()))
    assert min(one.left_kwh for one in store.months) >= 0
    assert not (sold and store.left_kwh)
