"""Stoen 3.1.18 and 3.1.19. A month of G11 costs 10.88 + 0.12 + 0.02 + 2.86."""

from datetime import date
from decimal import Decimal

import pytest

from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.prepaid.purchases import sell_energy
from tests.factories import amounts, bill, correct, day, draft, faults, make_contract
from tests.quoting import refusal

ENERGY = {"network_variable": "22.33", "quality": "3.21", "renewables": "0.35", "cogeneration": "0.30"}


@pytest.fixture
def contract(issuer):
    return make_contract(issuer, prepaid=True)


def buy(contract, on, kwh=100):
    return sell_energy(contract=contract, kwh={"all_day": Decimal(kwh)}, today=day(on))


def months(count):
    rates = {"network_fixed": "10.88", "subscription": "0.12", "transitional": "0.02", "capacity": "2.86"}
    return {code: str(Decimal(rate) * count) for code, rate in rates.items()}


def test_a_months_first_purchase_pays_for_it_and_for_the_months_missed(contract):
    first, second, later = (
        buy(contract, "2025-07-05"),
        buy(contract, "2025-07-20"),
        buy(contract, "2025-10-02"),
    )

    assert amounts(first.lines.all()) == months(1) | ENERGY
    assert amounts(second.lines.all()) == ENERGY
    assert amounts(later.lines.all()) == months(3) | ENERGY
    assert balance_of(contract.customer) == 0
    assert not correct().documents.exists()
    assert faults() == []


def test_the_bill_run_leaves_it_alone_until_it_ends(contract):
    buy(contract, "2025-07-05")
    run = draft("2025-09-30")
    assert (run.documents.count(), run.problems.count()) == (0, 0)

    contract.end = date(2025, 9, 30)
    contract.save()

    assert amounts(bill("2025-09-30")[0].lines.all()) == months(2)


def test_purchases_count_towards_the_yearly_band(contract):
    buy(contract, "2025-07-05", kwh=500)

    assert amounts(buy(contract, "2025-08-05").lines.all())["capacity"] == "6.86"


def test_an_ordinary_meter_and_an_empty_purchase_are_refused(issuer, contract):
    assert "no prepaid meter" in str(refusal(buy, make_contract(issuer), "2025-07-05"))
    assert "how much energy" in str(refusal(buy, contract, "2025-07-05", 0))


def test_the_clerk_sells_from_the_list(contract, clerk, set_today):
    set_today(date(2025, 7, 5))
    url = f"/admin/billing/prepaidcontract/{contract.pk}/sell/"
    assert url in clerk.get("/admin/billing/prepaidcontract/").text

    page = clerk.post(url, {"kwh_all_day": 100, "paid": "on"}, follow=True).text

    assert "49.29" in page  # (13.88 + 26.19) × 1.23
