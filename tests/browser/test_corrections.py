import pytest
from playwright.sync_api import expect

from taryfikator.billing.corrections.flagging import flag_changed_invoices
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.customers.models import Reading
from tests.factories import bill, household

pytestmark = pytest.mark.browser


def test_a_reading_is_mended_and_its_invoice_corrected(office, live_server, issuer):
    contract = household(issuer, kwh=200)
    bill()
    office.goto(f"{live_server.url}/admin/customers/reading/{Reading.objects.latest('date').pk}/change/")
    office.locator("[name=value]").fill("1150")
    office.get_by_role("button", name="Zapisz", exact=True).click()
    flag_changed_invoices()  # The scheduler's part.

    office.get_by_role("link", name="Na dziś").first.click()
    office.get_by_role("link", name="Sprawdź zmienione faktury").click()
    office.get_by_label("Przyczyna").fill("Błędny odczyt")
    office.get_by_role("button", name="Przygotuj korekty").click()

    expect(office.get_by_role("row", name="FV/2025/00001")).to_contain_text("84,89 zł68,81 zł-16,08 zł")
    office.get_by_role("button", name="Wystaw wszystkie").click()
    expect(office.get_by_role("link", name="Faktura korygująca FK/")).to_be_visible()
    assert str(balance_of(contract.customer)) == "68.81"
