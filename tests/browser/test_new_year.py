import pytest
from playwright.sync_api import expect

from tests.browser.steps import enter, follow, press
from tests.factories import pdf_text
from tests.new_law import install_tariffs, tenant

pytestmark = pytest.mark.browser


def bill_last_month(office, live_server):
    office.goto(f"{live_server.url}/admin/")
    office.get_by_role("button", name="Rozlicz do").click()


def issued_text(office):
    press(office, "Wystaw wszystkie projekty")
    with office.expect_download() as download:
        follow(office, "PDF")
    return pdf_text(download.value.path().read_bytes())


def test_december_is_billed_and_january_waits_for_its_figures(office, live_server, issuer, set_today):
    install_tariffs()
    tenant(issuer, "2026-12-01", {"2026-11-30": 0, "2026-12-31": 100, "2027-01-31": 200})

    set_today("2027-01-04")
    bill_last_month(office, live_server)
    expect(office.locator(".notice")).to_have_count(0)
    # 10.00 + 30.00 + 3.32 + 0.73 + 4.29, and no subscription.
    assert "23% 48,34 11,12 59,46" in issued_text(office)

    set_today("2027-02-02")
    bill_last_month(office, live_server)
    expect(office.locator("#content")).to_contain_text("na dzień 01.01.2027")
    run = office.url
    follow(office, "Wartości na 2027 r.")
    figures = {
        r"Opłata OZE": "9,00",
        r"Opłata mocowa – poniżej 500 kWh rocznie": "5,10",
        r"Opłata jakościowa – jednostrefowa.*": "0,0400",
    }
    enter(office, "Dodaj wartości", figures)
    expect(office.get_by_text("Dodane wartości: 3.")).to_be_visible()
    office.goto(run)
    press(office, "Przygotuj brakujące")

    # 10.00 + 30.00 + 4.00 + 0.90 + 5.10
    text = issued_text(office)
    assert "23% 50,00 11,50 61,50" in text
    assert "poza tym dokumentem: 59,46" in text


def test_the_contracts_form_offers_long_cycles_once_it_shows_an_older_date(office, live_server, issuer):
    office.goto(f"{live_server.url}/admin/customers/contract/add/")
    cycle = office.locator("#id_terms-0-cycle")

    for signed_on, count in (("04.09.2026", 1), ("05.09.2026", 0)):
        office.get_by_label("Data zawarcia").fill(signed_on)
        cycle.focus()
        expect(cycle.locator("option[value='6m']")).to_have_count(count)
