"""The pages that every list and row share, on a laptop's screen."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from taryfikator.common.admin.links import admin_url, edit_url
from taryfikator.tariffs.editing.mending import start_erratum
from taryfikator.tariffs.models import Company, TariffVersion
from tests.browser.steps import enter, follow
from tests.factories import bill, household, make_contract, read
from tests.tariffs.test_errata import published

pytestmark = pytest.mark.browser
CUT_OFF = "[...document.querySelectorAll('html, .results, .scrolls')].some(one => one.scrollWidth > one.clientWidth)"


def test_axe_finds_nothing_and_nothing_is_cut_off_on_any_kind_of_page(office, live_server, issuer):
    contract = household(issuer)
    bill()
    office.set_viewport_size({"width": 1366, "height": 768})
    paths = [
        "/admin/",
        "/admin/billing/ledgerentry/",
        "/admin/billing/refund/?date_from=wczoraj",
        "/admin/customers/reading/import/",
        "/admin/billing/serviceorder/add/",
        "/admin/billing/ksefoutage/add/",
        "/admin/password_change/",
        "/admin/nowhere/",
        edit_url(contract),
        *(admin_url(issuer) + tail for tail in ("", "history/", "delete/")),
    ]

    found = {}
    for path in paths:
        office.goto(live_server.url + path)
        found[path] = [one["id"] for one in Axe().run(office).response["violations"]]
        found[path] += ["cut off"] * office.evaluate(CUT_OFF)

    assert found == {path: [] for path in paths}


def test_a_lists_search_and_filters_add_up(office, live_server, issuer):
    household(issuer)
    [invoice] = bill()
    office.goto(f"{live_server.url}/admin/billing/ledgerentry/")
    office.get_by_label("Szukaj na liście").fill(invoice.number)
    office.keyboard.press("Enter")

    office.locator(".pill", has_text="Rodzaj").click()
    follow(office, "Dokument")
    office.locator(".pill", has_text="Data księgowania").click()
    enter(office, "Pokaż", {"Pierwszy dzień": "01.01.2025"})

    # Stoen 7.4 and 7.9–7.11, for July's 200 kWh in G11.
    expect(office.locator(".totals")).to_contain_text("Kwota: 84,89 zł")
    expect(office.locator(".narrowing")).to_have_text(
        ["Rodzaj: dokument", "Data księgowania: 01.01.2025 – …"]
    )
    expect(office.get_by_label("Szukaj na liście")).to_have_value(invoice.number)
    follow(office, "Wyczyść filtry")
    expect(office.locator(".narrowing")).to_have_count(0)


def test_the_longest_state_fits_its_row_in_the_register(page, live_server, issuer, admin_user):
    Company.objects.update(second_person_publishes=False)
    stoen = TariffVersion.objects.get(slug="stoen-2025")
    published(start_erratum(version_id=stoen.pk, slug="errata", reason="Literówka"), admin_user)

    page.goto(f"{live_server.url}/tariffs/")

    state = page.get_by_text("zastąpiona erratą").bounding_box()
    row = page.locator("li", has_text="zastąpiona erratą").bounding_box()
    assert state["x"] + state["width"] <= row["x"] + row["width"]


def test_a_blanks_hint_stays_beside_its_field(office, live_server, issuer):
    read(make_contract(issuer), "2025-06-30", all_day=1000)
    office.set_viewport_size({"width": 1100, "height": 768})

    office.goto(f"{live_server.url}/admin/billing/billrun/ready/?until=2025-07-31")

    field, hint = (office.locator(f".blanks {tag}").first.bounding_box() for tag in ("input", "small"))
    assert hint["x"] >= field["x"] + field["width"]


def test_a_field_is_shown_only_while_it_applies(office, live_server):
    office.goto(f"{live_server.url}/admin/billing/contractitem/add/")
    expect(office.locator("[name=exemption]")).to_be_hidden()

    office.locator("[name=vat]").select_option("exempt")

    expect(office.locator("[name=exemption]")).to_be_visible()
