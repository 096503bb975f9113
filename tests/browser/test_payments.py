import pytest
from playwright.sync_api import expect

from taryfikator.billing.ledger.balances import balance_of
from tests.factories import make_customer
from tests.paying import invoice, mt940

pytestmark = pytest.mark.browser


def test_from_a_statement_through_the_queue_to_a_refund(office, issuer, tmp_path):
    punctual, vague = make_customer(), make_customer(name="Ewa Śląska")
    number = invoice(issuer, punctual, "100").number
    invoice(issuer, vague, "60")
    (file := tmp_path / "wyciag.sta").write_bytes(
        mt940(("100.00", f"OD: JAN TESTOWY; TYT.: {number}"), ("75.00", "OD: SLASKA EWA; TYT.: PRĄD"))
    )

    office.reload()
    office.get_by_role("link", name="Importuj wyciąg").click()
    office.get_by_label("Plik").set_input_files(file)
    office.get_by_role("button", name="Pokaż podgląd").click()
    office.get_by_role("button", name="Zaksięguj wpłaty").click()
    office.locator("#content-main").get_by_role("link", name="Wpłaty do wyjaśnienia").click()
    office.get_by_role("link", name="SLASKA EWA").click()
    office.get_by_role("button", name="Zaksięguj temu odbiorcy").click()
    office.get_by_role("link", name="Konto odbiorcy").click()
    office.locator(".select2-selection").click()
    office.get_by_role("option", name="Ewa Śląska").click()
    office.get_by_role("button", name="Otwórz konto odbiorcy").click()
    office.get_by_role("link", name="Zwróć nadpłatę").click()
    expect(office.get_by_label("Kwota")).to_have_value("15,00")
    office.get_by_role("button", name="Zapisz").click()
    office.get_by_role("button", name="Oznacz jako wypłacony").click()

    expect(office.locator(".facts.large")).to_contain_text("0,00")
    assert (balance_of(punctual), balance_of(vague)) == (0, 0)
