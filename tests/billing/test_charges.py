"""The tariffs' rules reach issued invoices, with history worked out from what is stored."""

from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from taryfikator.billing.documents.snapshots import recompute
from taryfikator.customers.models import ContractTerms, Declaration
from taryfikator.customers.profiles import store_profile
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.installing import install
from taryfikator.tariffs.models import StatutoryFigure, TariffVersion
from taryfikator.tariffs.rating.terms import Terms
from tests.factories import amounts, bill, day, draft, make_contract, read
from tests.quoting import JULY, profile

EXAMPLES = Path(__file__).parents[1] / "tariffs" / "examples"
FROM_JULY = {"billing_start": date(2025, 7, 1)}
QUIET = {"max_kw": 0, "capacity_kwh": 0}


@pytest.fixture
def rze(issuer):
    """Makes contracts from January 2002 under RZE's tariff, to which a clerk has given a first day."""
    TariffVersion.objects.filter(slug="rze-2001").update(valid_from=date(2001, 8, 1), status="published")
    return lambda group, **terms: make_contract(
        issuer, group, "2002-01-01", **{"distribution": "rze", "sale": "rze"} | terms
    )


def used(contract, period=JULY, **registers):
    read(contract, date.fromordinal(day(period[0]).toordinal() - 1), **dict.fromkeys(registers, 0))
    read(contract, period[1], **registers)
    return contract


def load(contract, period, kwh, minutes=60, **channels):
    series = profile(period, kwh, minutes, **channels)
    start, minutes = datetime.fromisoformat(series.pop("start")), series.pop("minutes")
    for channel, values in series.items():
        watt_hours = np.array([round(value * 1000) for value in values])
        store_profile(
            point=contract.point, channel=channel, start=start, minutes=minutes, watt_hours=watt_hours
        )
    return contract


def declare(contract, kind, value=None, period=JULY):
    Declaration.objects.create(contract=contract, kind=kind, start=period[0], end=period[1], value=value)


def invoiced(code, until="2025-07-31"):
    """One charge on each invoice of a run. Each must also follow from its snapshot."""
    invoices = sorted(bill(until), key=lambda invoice: (invoice.customer_id, invoice.start))
    for invoice in invoices:
        assert recompute(invoice.settlements.get()).gross == invoice.gross
    return [amounts(invoice.lines.all()).get(code) for invoice in invoices]


def test_every_term_can_be_entered_on_the_contracts_page(issuer, clerk):
    page = clerk.get(f"/admin/customers/contract/{make_contract(issuer).pk}/change/").text

    absent = [
        name
        for name in Terms.model_fields
        if f'name="terms-0-{name}"' not in page and f'name="{name}"' not in page
    ]
    # Agreed prices have a form of their own.
    assert absent == ["prices", "index", "discount_percent", "excise_added", "offer"]


def test_yearly_use_is_the_year_that_ends_with_the_last_reading(issuer):
    for in_the_year in (1200, 1201):
        contract = make_contract(issuer, start="2023-01-01", contract=FROM_JULY)
        read(contract, "2023-07-31", all_day=0)
        read(contract, "2024-07-31", all_day=9000)
        read(contract, "2025-06-30", all_day=10_000)
        read(contract, "2025-07-31", all_day=9000 + in_the_year)

    assert invoiced("capacity") == ["6.86", "11.44"]


def test_a_new_customer_climbs_the_bands_with_its_use_so_far(issuer):
    contract = used(make_contract(issuer), all_day=499)
    read(contract, "2025-08-31", all_day=500)

    assert invoiced("transitional", "2025-08-31") == ["0.02", "0.10"]


@pytest.mark.parametrize(
    ("start", "joined", "amount"),
    [  # 300 kWh by day and 200 by night
        ("2023-01-01", "2025-07-01", "95.77"),  # July 2024 had 400 kWh, so 100 are at 0.0645
        ("2023-01-01", "2024-07-01", "103.72"),  # still July 2023: 66.99 + 33.50 + 3.23
        ("2024-07-02", "2025-07-01", "79.89"),  # served for under a year: no baseline
    ],
)
def test_the_g12as_baseline_is_the_like_period_before_the_point_joined_the_group(
    issuer, start, joined, amount
):
    contract = make_contract(issuer, "G12", start, contract=FROM_JULY)
    ContractTerms.objects.create(contract=contract, valid_from=day(joined), group="G12as", phases=1)
    states = {"2023-06-30": 0, "2023-07-31": 450, "2024-06-30": 1000, "2024-07-31": 1400, "2025-06-30": 2000}
    for on, state in states.items():
        read(contract, on, day=state, night=0)
    read(contract, "2025-07-31", day=2300, night=200)

    assert invoiced("network_variable") == [amount]


def test_a_charging_stations_use_of_its_power_comes_from_a_year_of_readings_and_terms(issuer):
    # 10 kW for 184 days and 15 kW for 181: a tenth of what that could give is 10,932 kWh.
    for start, in_the_year in (("2024-08-01", 10_932), ("2024-08-01", 10_933), ("2024-08-02", 50_000)):
        contract = make_contract(issuer, "C11em", start, contract=FROM_JULY, power_kw=10)
        ContractTerms.objects.create(
            contract=contract, valid_from=date(2025, 2, 1), group="C11em", power_kw=15
        )
        read(contract, "2024-07-31" if start == "2024-08-01" else "2024-08-01", all_day=0)
        read(contract, "2025-06-30", all_day=in_the_year - 100)
        read(contract, "2025-07-31", all_day=in_the_year)

    assert invoiced("network_fixed") == ["27.45", "109.95", "27.45"]  # 15 × 1.83 or 7.33


def test_an_unmetered_points_band_comes_from_its_agreed_hours(issuer):
    make_contract(issuer, "R", power_kw=3, monthly_hours=100)

    assert invoiced("capacity", "2025-08-31") == ["2.86", "6.86"]  # 300 kWh, then 600


def test_a_stored_profile_gives_zones_capacity_classes_excess_and_reactive_energy(issuer):
    def kwh(at):
        return 30 if (at.day, at.hour, at.minute) == (5, 12, 0) else 10

    load(make_contract(issuer, "B23", power_kw=100), JULY, kwh, 15, inductive_kvarh=2, capacitive_kvarh=0.25)

    [invoice] = bill()

    zones = {line.zone: line.quantity * 1000 for line in invoice.lines.filter(code="network_variable")}
    assert zones == {"morning_peak": 5520, "afternoon_peak": 2760, "rest": 21_500}  # 23 working days at 40 kW
    assert amounts(invoice.lines.all()).items() >= {
        ("capacity", "331.26"),  # 23 × 15 × 40 × 0.17 × 0.1412
        ("power_excess", "247.40"),  # 20 × 12.37
        ("reactive_capacitive", "564.91"),  # 744 × 0.75929
    }


@pytest.mark.parametrize(
    ("terms", "registers", "code", "amount"),
    [
        ({}, {"max_kw": 103}, "power_excess", "522.00"),
        ({"capacity_class": "K2"}, {"capacity_kwh": 1000}, "capacity", "70.60"),
        ({"power_reduced": True}, {}, "network_fixed", "1914.00"),
        ({"reliability_percent": 20}, {}, "network_fixed", "2088.00"),
        ({"subscriptions": 2}, {}, "subscription", "15.66"),
        ({"reactive": True}, {"inductive_kvarh": 7500}, "reactive_inductive", "3658.16"),
        ({"reactive": True}, {"excess_kvarh": 3500}, "reactive_inductive", "3658.16"),
        ({"transformer_losses": "add", "loss_percent": 2}, {}, "quality", "327.42"),
        ({"transformer_losses": "add"}, {"all_day": 0, "transformer_loss_kwh": 100}, "quality", "3.21"),
        ({"line_losses": "subtract"}, {"line_loss_kwh": 100}, "quality", "317.79"),
        ({"industrial_intensity_percent": 41}, {}, "renewables", "5.25"),
        ({"special_customer": True, "special_coefficient": Decimal("0.1")}, {}, "quality", "32.00"),
        ({"storage": True}, {"export_kwh": 8000}, "network_fixed", "348.00"),
        ({}, {"direct_line_kwh": 1000}, "solidarity", "102.70"),
    ],
)
def test_terms_and_registers_reach_the_invoice(issuer, terms, registers, code, amount):
    used(make_contract(issuer, "C21", power_kw=100, **terms), **QUIET | {"all_day": 10_000} | registers)

    assert invoiced(code) == [amount]


@pytest.mark.parametrize(
    ("declared", "code", "amount"),
    [
        ({"power_excess": 2}, "power_excess", "174.00"),
        ({"reactive": None}, "reactive_inductive", None),
        ({"reliability_shortfall_hours": 372, "reliability_shortfall_percent": 50}, "transitional", "9.20"),
        ({"end_use_kwh": 4000}, "renewables", "14.00"),
    ],
)
def test_declarations_reach_the_invoice(issuer, declared, code, amount):
    contract = make_contract(issuer, "C21", power_kw=100, reactive=True, reliability_percent=20)
    used(contract, all_day=10_000, max_kw=103, capacity_kwh=0, inductive_kvarh=7500)
    for kind, value in declared.items():
        declare(contract, kind, value)

    assert invoiced(code) == [amount]


def test_a_prosumers_stored_profile_is_netted(issuer):
    load(make_contract(issuer, prosumer=True), JULY, 1, export_kwh=lambda at: 5 * (10 <= at.hour < 14))

    assert invoiced("network_variable") == ["138.45"]  # 31 × 20 × 0.2233


def test_a_cluster_is_relieved_from_the_day_that_a_clerk_enters(issuer):
    StatutoryFigure.objects.create(
        charge="cluster_relief", value=1, unit="factor", clause="test", valid_from=date(2025, 7, 11)
    )
    contract = make_contract(issuer, "C21", power_kw=200, cluster_member=True)
    load(contract, JULY, 100, cluster_generation_kwh=500, cluster_use_kwh=500)

    assert invoiced("renewables") == ["84.00"]  # the first ten days' 24 MWh


def test_sale_and_distribution_share_an_invoice_with_the_resale_declared(issuer):
    contract = used(make_contract(issuer, "C11", sale="srk", power_kw=10, price_set="2"), all_day=1000)
    declare(contract, "resold_kwh", 400)

    [invoice] = bill()

    # 0.6 × 289 + 0.4 × 251.67
    assert amounts(invoice.lines.all()).items() >= {("energy", "274.07"), ("network_variable", "244.30")}


def test_a_sale_alone_has_its_trade_fee(issuer):
    used(make_contract(issuer, "C11", sale="srk", distribution=None, trade_fee=20), all_day=1000)

    assert invoiced("trade_fee") == ["20.00"]


def test_rzes_ten_day_periods_pay_only_the_increase_of_the_months_excess(rze):
    contract = rze("B21", power_kw=100, cycle="10d", reactive=False)
    for on, max_kw in (("2001-12-31", 0), ("2002-01-10", 105), ("2002-01-20", 103), ("2002-01-31", 108)):
        read(contract, on, all_day=0, max_kw=max_kw)
    read(contract, "2002-02-10", all_day=0, max_kw=101)

    assert invoiced("power_excess", "2002-02-10") == ["99.40", None, "59.64", "19.88"]  # × 2 × 9.94


@pytest.mark.parametrize("from_profile", [False, True])
@pytest.mark.parametrize(("free_kw", "expected"), [(None, [None, "79.52"]), (7, ["19.88", "59.64"])])
def test_an_exempt_excess_does_not_count_as_paid_later_in_the_month(rze, from_profile, free_kw, expected):
    contract = rze("B21", power_kw=100, cycle="10d", reactive=False)
    declare(contract, "power_excess", free_kw, ("2002-01-05", "2002-01-05"))
    if from_profile:
        load(contract, ("2002-01-01", "2002-01-20"), lambda at: {5: 27, 15: 26}.get(at.day, 25), 15)
    else:
        for on, max_kw in (("2001-12-31", 0), ("2002-01-10", 108), ("2002-01-20", 104)):
            read(contract, on, all_day=0, max_kw=max_kw)

    assert invoiced("power_excess", "2002-01-20") == expected


def test_rzes_meter_read_in_mid_month_pays_for_each_months_excess(rze):
    contract = rze("C21", power_kw=100, contract={"reading_day": 15})
    for on in ("2001-12-31", "2002-01-15", "2002-02-15"):
        read(contract, on, all_day=0, max_kw=105)

    assert invoiced("power_excess", "2002-02-15") == ["156.00", "156.00"]


@pytest.mark.parametrize(
    ("hourly_demand", "expected"), [(False, ["1192.80", "795.20"]), (True, ["298.20", "198.80"])]
)
def test_rzes_ten_day_periods_from_a_profile(rze, hourly_demand, expected):
    def kwh(at):
        return {5: 40, 15: 50}.get(at.day, 25) if (at.hour, at.minute) == (12, 0) else 25

    contract = rze("B21", power_kw=100, cycle="10d", reactive=False, hourly_demand=hourly_demand)
    load(contract, ("2002-01-01", "2002-01-20"), kwh, 15)

    # Quarter-hours of 160 and 200 kW, in hours of 115 and 125 kW
    assert invoiced("power_excess", "2002-01-20") == expected


def test_rzes_final_invoice_for_distribution_alone_runs_to_the_years_end(rze):
    contract = rze("C11", sale=None, power_kw=10, cycle="2m", contract={"end": date(2002, 1, 31)})
    used(contract, ("2002-01-01", "2002-01-31"), all_day=1000)

    [invoice] = bill("2002-01-31")

    assert amounts(invoice.lines.all()) == {
        "network_fixed": "235.20",  # 12 × 10 × 1.96
        "network_variable": "240.20",
        "subscription": "4.45",
    }


def test_data_that_a_rule_needs_stops_the_bill_when_absent(issuer):
    used(make_contract(issuer, "C21", power_kw=100), all_day=1000, capacity_kwh=0)

    assert "no maximum demand" in str(draft().problems.get().message)


def test_a_real_energa_invoice_comes_from_a_tariff_file_alone(issuer):
    install(read_tariff((EXAMPLES / "energa-2026.yaml").read_bytes()))
    taken_over = {"billing_start": date(2026, 2, 5), "reading_day": 4, "previous_annual_kwh": 5000}
    contract = make_contract(
        issuer, start="2020-01-01", sale="energa", distribution="energa", cycle="2m", contract=taken_over
    )
    read(contract, "2026-02-04", all_day="8927.584")
    read(contract, "2026-04-05", all_day="11086.221")

    [invoice] = bill("2026-04-05")

    assert amounts(invoice.lines.all()) == {
        "energy": "1320.01",  # 2159 kWh
        "trade_fee": "32.36",
        "subscription": "1.40",
        "network_fixed": "23.54",
        "network_variable": "752.41",
        "quality": "71.68",
        "renewables": "15.76",
        "cogeneration": "6.48",
        "capacity": "48.10",
    }
    assert [str(total) for total in (invoice.net, invoice.vat, invoice.gross)] == [
        "2271.74",
        "522.50",
        "2794.24",
    ]
    assert [str(one.amount) for one in recompute(invoice.settlements.get()).excise] == ["10.80"]


def test_four_zones_by_season_and_working_day_come_from_a_tariff_file_alone(issuer):
    install(read_tariff((EXAMPLES / "four-zones-2026.yaml").read_bytes()))
    contract = make_contract(issuer, "G14", "2026-03-01", distribution="four-zones", cycle="2m")
    load(contract, ("2026-03-01", "2026-04-30"), 1)

    [invoice] = bill("2026-04-30")

    # March has 22 working days and 9 others; April 21 and 9, with Easter Monday. One night is an hour short.
    assert {(line.zone, line.quantity, str(line.amount)) for line in invoice.lines.all()} == {
        ("night", 61 * 8 - 1, "24.35"),
        ("solar", 22 * 2 + 9 * 5, "8.90"),
        ("solar", 21 * 6 + 9 * 10, "2.16"),
        ("peak", 22 * 7, "92.40"),
        ("peak", 21 * 3, "25.20"),
        ("day", 22 * 7 + 9 * 11 + 21 * 7 + 9 * 6, "90.80"),
    }
