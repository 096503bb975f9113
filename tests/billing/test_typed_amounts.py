"""A clerk types amounts and days as the invoices print them, and reads them the same way."""

from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.billing.items.models import ContractItem
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.customers.models import Reading
from tests.factories import make_contract, make_staff, read
from tests.paying import invoice


@pytest.fixture
def in_polish(client, db):
    client.force_login(make_staff("clerk"))
    return client


@pytest.mark.parametrize("typed", ["2 849,15", "2\xa0849,15"])
def test_a_payment_may_have_a_space_between_thousands(issuer, in_polish, typed):
    customer = make_contract(issuer, "G11").customer
    invoice(issuer, customer, "3000")
    values = {"issuer": issuer.pk, "amount": typed, "paid_on": "01.09.2025"}

    page = in_polish.post(
        reverse("admin:billing_ledgerentry_payment", args=[customer.pk]), values, follow=True
    )

    assert balance_of(customer) == Decimal("150.85")
    assert "poproś kierownika" in page.text


def test_so_may_a_charge_and_a_mended_reading(issuer, in_polish):
    contract = make_contract(issuer, "G11")
    read(contract, "2025-07-31", all_day=1390)
    reading = Reading.objects.get(value=1390)
    charge = {"contract": contract.pk, "name": "Dzierżawa", "charged": "by_days", "start": "01.07.2025"}

    in_polish.post(
        reverse("admin:billing_contractitem_add"),
        charge | {"quantity": "1", "price": "1 200,50", "vat": "23"},
    )
    in_polish.post(
        reverse("admin:customers_reading_change", args=[reading.pk]), {"value": "1 130", "method": "physical"}
    )

    reading.refresh_from_db()
    assert (ContractItem.objects.get().price, reading.value) == (Decimal("1200.50"), 1130)
    assert str(reading).endswith(", 31.07.2025")
