"""From a customer who has just put up panels to their invoice in the portal."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import enter, follow
from tests.browser.test_portal import check, phone  # noqa: F401
from tests.factories import make_customer, pdf_text, read
from tests.portal.visiting import PASSWORD, link_in
from tests.prosumers import prosumer

pytestmark = pytest.mark.browser


def test_from_a_new_prosumer_to_their_invoice_in_the_portal(
    office,
    phone,  # noqa: F811
    issuer,
    live_server,
    mailoutbox,
    set_today,
    tmp_path,
):
    set_today("2025-07-14")
    contract = prosumer(
        issuer, "", customer=make_customer(name="Halina Zmyślona", email="halina@example.com")
    )
    read(contract, "2025-05-31", all_day=5000)
    customers_page = live_server.url + contract.customer.page_url

    office.goto(customers_page)
    office.locator("#content summary", has_text="Zmień warunki").click()
    follow(office, "System rozliczeń prosumenta")
    enter(
        office,
        "Zapisz",
        {"Od": "01.06.2025", "System rozliczeń prosumenta": ["net-billing po cenach miesięcznych"]},
    )
    office.goto(customers_page)
    office.get_by_role("button", name="Zaproś do portalu").click()
    follow(office, "Miesiąc po miesiącu")
    follow(office, "Dodaj saldo otwarcia")
    enter(
        office,
        "Zapisz",
        {"Miesiąc": "05.2025", "Wartość energii, zł": "20,00", "Pozostały depozyt, zł": "24,60"},
    )

    rows = ("31.05.2025;oddana;0", "30.06.2025;oddana;1 000", "30.06.2025;całodobowa;5 100")
    lines = ["PPE;Data odczytu;Strefa;Wskazanie", *(f"{contract.point.code};{row}" for row in rows)]
    (file := tmp_path / "odczyty.csv").write_text("\r\n".join(lines), "cp1250")
    office.goto(f"{live_server.url}/admin/customers/reading/import/")
    office.get_by_label("Plik").set_input_files(file)
    office.get_by_role("button", name="Pokaż podgląd").click()
    office.get_by_role("button", name="Zatwierdź import").click()
    office.get_by_role("button", name="Rozlicz do").click()
    expect(office.get_by_text("06.2025").first).to_be_visible()

    office.goto(f"{live_server.url}/admin/tariffs/marketseries/")
    follow(office, "Wpisz RCEm")
    enter(office, "Zapisz", {"Miesiąc": "06.2025", "Cena, zł/MWh": "200"})
    office.goto(f"{live_server.url}/admin/")
    office.get_by_role("button", name="Rozlicz do").click()
    office.get_by_role("button", name="Wystaw wszystkie projekty").click()
    expect(office.get_by_role("link", name="Faktura FV/")).to_be_visible()

    phone.goto(link_in(mailoutbox[0]))
    phone.get_by_label("Nowe hasło", exact=True).fill(PASSWORD)
    phone.get_by_label("powtórz").fill(PASSWORD)
    phone.keyboard.press("Enter")
    # 100 kWh cost 115.62. The deposit of 24.60 and 1000 × 0.20 × 1.23 pays their energy, 61.50.
    expect(phone.get_by_text("54,12").first).to_be_visible()
    phone.get_by_role("link", name="Prosument").click()
    expect(phone.get_by_role("row", name="06.2025 246,00 61,50 209,10")).to_be_visible()
    expect(phone.get_by_role("row", name="1 000 kWh × 200,00 zł/MWh × 1,23")).to_be_visible()
    expect(phone.get_by_role("row", name="06.2025 209,10 06.2026")).to_be_visible()
    assert phone.locator("table.months").evaluate(
        "table => table.getBoundingClientRect().right <= innerWidth"
    )
    check(phone)
    phone.get_by_role("link", name="Faktury").click()
    phone.get_by_role("link", name="FV/2025/00001").first.click()
    expect(phone.get_by_text("Stan na końcu: 209,10")).to_be_visible()
    check(phone)
    with phone.expect_download() as download:
        phone.get_by_role("link", name="Pobierz PDF").click()
    text = pdf_text(download.value.path().read_bytes())
    assert "Pokryto z depozytu prosumenckiego: 61,50 zł" in text
    assert "54,12 zł" in text
