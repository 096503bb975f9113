import io
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from taryfikator.billing.reports import debts, sales
from taryfikator.billing.reports.admin import REPORTS
from taryfikator.common.periods import Period
from taryfikator.common.translation import show_value
from tests.factories import bill, correct, day, household, issue, make_contract, make_customer, read
from tests.paying import invoice, pay

AUGUST, YEAR = Period(day("2025-08-01"), day("2025-08-31")), Period(day("2025-01-01"), day("2025-12-31"))


def texts(table):
    return [[show_value(value).replace("\u00a0", "") for value in row] for row in table.with_totals()]


@pytest.fixture
def corrected(issuer):
    """200 kWh invoiced in August, corrected to 300 in September, beside another contract's forecast."""
    contract = household(issuer, customer=make_customer(name="=1+1"))
    other = make_contract(issuer, cycle="6m", contract={"forecasts": True})
    other.expected_uses.create(valid_from=other.start, annual_kwh=1825)
    bill(on="2025-08-04")
    read(contract, "2025-07-31", all_day=1300)
    issue(correct(), on="2025-09-02")
    return contract


def test_the_register_lists_invoices_forecasts_and_corrections_when_they_are_issued(issuer, corrected):
    rows = texts(sales.vat_register(issuer, YEAR))

    assert {row[0]: row[5:9] for row in rows} == {
        "FV/2025/00001": ["", "69,02", "15,87", "84,89"],
        "FP/2025/00001": ["", "54,84", "12,61", "67,45"],
        "FK/2025/00001": ["FV/2025/00001", "26,19", "6,03", "32,22"],
        "Razem": ["", "150,05", "34,51", "184,56"],
    }
    assert len(texts(sales.vat_register(issuer, AUGUST))) == 3


def test_energy_and_fees_count_corrections_but_not_forecasts(issuer, corrected):
    # Passed on: 1.05 + 0.90 + 2.86 + 0.02.
    assert texts(sales.revenue_by_group(issuer, YEAR))[0] == ["G11", "300", "0,00", "90,38", "4,83", "95,21"]
    assert texts(sales.revenue_by_group(issuer, AUGUST))[0][1] == "200"
    assert [row[1:5] for row in texts(sales.levies(issuer, YEAR))[:3]] == [
        ["0,3", "MWh", "3,50", "1,05"],
        ["0,3", "MWh", "3,00", "0,90"],
        ["1", "m-c", "2,86", "2,86"],
    ]


def test_a_correction_of_the_group_moves_its_energy_and_revenue(issuer):
    contract = make_contract(issuer, "G12")
    read(contract, "2025-06-30", day=0, night=0)
    read(contract, "2025-07-31", day=150, night=50)
    bill()
    contract.terms.update(group="G11")
    issue(correct())

    assert [(row[0], row[1], row[-1]) for row in texts(sales.revenue_by_group(issuer, YEAR))[:2]] == [
        ("G11", "200", "69,02"),
        ("G12", "0", "0,00"),
    ]


def test_excise_follows_corrections(issuer):
    contract = household(issuer, kwh=1500, group="C11", distribution=None, sale="srk")
    bill()
    read(contract, "2025-07-31", all_day=2300)
    issue(correct())

    assert list(sales.excise(issuer, YEAR).rows) == [[5, Decimal("1.3"), Decimal("6.50")]]


@pytest.mark.parametrize(
    ("on", "column"), [("2025-08-18", 2), ("2025-08-19", 3), ("2025-09-17", 3), ("2025-09-18", 4)]
)
def test_debt_is_aged_as_it_stood_on_the_day(issuer, on, column):
    customer = make_customer()
    invoice(issuer, customer, "100")
    pay(issuer, customer, "30")
    pay(issuer, customer, "70", on="2025-10-01")

    [row] = debts.aged_debt(issuer, day(on)).rows

    assert (row[column], row[-1], sum(row[2:-1])) == (70, 70, 70)


def test_a_statement_runs_from_the_balance_brought_forward(issuer):
    customer = make_customer()
    invoice(issuer, customer, "100", on="2025-07-04")
    pay(issuer, customer, "30")

    assert [row[4:] for row in texts(debts.statement(issuer, customer, AUGUST))] == [
        ["", "", "100,00"],
        ["", "30,00", "70,00"],
        ["0", "30,00", ""],
    ]


def test_every_report_opens_on_screen_and_as_a_workbook_in_which_text_stays_text(corrected, clerk):
    query = {"since": "2025-01-01", "until": "2025-12-31", "customer": corrected.customer_id}
    sheets = {}
    for name in REPORTS:
        url = f"/admin/billing/report/{name}/"
        assert clerk.get(url).status_code == 200
        assert '<tr class="total">' in clerk.get(url, query).text
        sheets[name] = load_workbook(io.BytesIO(clerk.get(url, query | {"xlsx": ""}).content)).active

    assert {cell.data_type for cell in sheets["vat"]["D"] if cell.value == "=1+1"} == {"s"}
    assert sheets["vat"]["I5"].value == 184.56
