"""From an empty installation, through a new tariff and the operator's own spreadsheets, to right invoices."""

import pytest
from playwright.sync_api import expect

from taryfikator.billing.documents.models import Document
from tests.browser.new_tariff import publish_new_tariff
from tests.browser.own_sheets import import_own_sheet, write_sheet
from tests.browser.steps import assert_accessible, enter, follow, log_in, press
from tests.factories import faults, ppe

pytestmark = pytest.mark.browser
COMPANY = {
    "nazwa": "Osiedle Testowe",
    "ulica i numer": "ul. Testowa 1",
    "kod pocztowy": "00-001",
    "miejscowość": "Łódź",
    "NIP": "9999999999",
    "rachunek bankowy": "08999000000000000000000001",
}
TENANTS = [
    ["Wykaz lokali"],
    ["Konto", "Najemca", "Adres lokalu", "Punkt poboru", "Taryfa", "kW", "Rok 2025", "Nr fabryczny"],
    ["N1", "Anna Żak", "Polna 1/2, 90-001 Łódź", ppe(1), "G11", None, 2400, "L1"],
    ["N2", "Jan Bąk", "Polna 1/3, 90-001 Łódź", ppe(2), "G12", None, 6000, "L2"],
    ["N3", "Piekarnia", "Polna 2, 90-001 Łódź", ppe(3), "C11", 10, 12000, "L3"],
    ["N4", "Pralnia", "Polna 3, 90-001 Łódź", ppe(4), "C12a", 12, 24000, "L4"],
]
READINGS = [
    ["Licznik", "Luty 2026", None, "Marzec 2026"],
    [None, "I", "II", "I", "II"],
    ["L1", 1000, None, 1200],
    ["L2", 500, 400, 800, 600],
    ["L3", 9000, None, 10000],
    ["L4", 100, 200, 600, 1700],
]


def test_four_groups_are_billed_rightly_within_thirty_page_loads(
    page, live_server, admin_user, set_today, tmp_path
):
    set_today("2026-04-02")
    loads = []
    page.on(
        "request", lambda one: one.is_navigation_request() and not one.redirected_from and loads.append(1)
    )

    def go_home():
        page.locator("#nav-sidebar").get_by_role("link", name="Na dziś").click()
        page.get_by_role("heading", name="Pierwsze kroki").wait_for()

    log_in(page, f"{live_server.url}/admin/", "admin")
    follow(page, "Wpisz dane firmy")
    enter(page, "Zapisz", COMPANY)
    go_home()
    assert_accessible(page)
    publish_new_tariff(page)

    go_home()
    follow(page, "Wczytaj umowy")
    import_own_sheet(
        page,
        write_sheet(tmp_path / "lokale.xlsx", *TENANTS),
        meanings={
            "Konto": "Numer odbiorcy",
            "kW": "Moc umowna, kW",
            "Rok 2025": "Wcześniejsze zużycie roczne, kWh",
        },
        for_all={"Pierwszy dzień": "01.01.2024", "Rozliczana tutaj od": "01.03.2026"},
        same_as={"Numer umowy": "Konto"},
    )
    expect(page.locator("#content")).to_contain_text("faz")
    assert_accessible(page)

    go_home()
    follow(page, "Wczytaj odczyty")
    import_own_sheet(page, write_sheet(tmp_path / "stany.xlsx", *READINGS))
    go_home()
    follow(page, "Czy można rozliczać?")
    assert_accessible(page)
    for contract, phases in (("N1", "1"), ("N2", "3")):
        page.get_by_role("row", name=contract).get_by_role("combobox").select_option(phases)
    press(page, "Zapisz i sprawdź ponownie")
    page.get_by_text("Zapisano.").wait_for()
    press(page, "Przygotuj projekty")
    page.get_by_role("button", name="Wystaw wszystkie projekty").wait_for()
    assert_accessible(page)
    page.get_by_role("button", name="Wystaw wszystkie projekty").click()
    page.get_by_role("link", name="Faktura FV/").first.wait_for()

    assert len(loads) <= 30
    issued = Document.objects.filter(status="issued").order_by("customer__number")
    # The first three are worked out in test_new_tariff.py. C12a: 450.00 + 1050.00 for energy, 12 × 6.50,
    # 140.00 + 225.00 variable, 66.40 quality, 3.00, 14.60, 6.00 and 24.05 make 2057.05, and 473.12 of VAT.
    assert [str(one.gross) for one in issued] == ["228.63", "531.11", "1685.78", "2530.17"]
    assert faults() == []
