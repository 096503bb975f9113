"""Swagger UI, in the layout that we give it."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

pytestmark = pytest.mark.browser
# In Swagger UI's own forms and tables. docs/api.md states them as a limit.
KNOWN = ("label", "select-name", "button-name", "landmark-unique")


def faults(page, known=()):
    found = Axe().run(page).response["violations"]
    return [
        (one["id"], node["html"][:120]) for one in found if one["id"] not in known for node in one["nodes"]
    ]


def test_a_visitor_tries_a_call_and_axe_finds_only_the_stated_limits(page, live_server, bundled):
    page.goto(f"{live_server.url}/api/")
    page.locator(".opblock-summary-control", has_text="/quotes/").click()
    page.get_by_label("Examples").wait_for()
    found = {"opened": faults(page)}

    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table tbody .response-col_status")).to_have_text("200")
    page.locator(".opblock-summary-control[aria-expanded=false]", has_text="/invoices/").first.click()
    page.locator("tr[data-param-name=unpaid]").wait_for()
    found["tried"] = faults(page, KNOWN)

    page.get_by_role("button", name="Authorize", exact=True).click()
    found["asked for a token"] = faults(page, KNOWN)

    assert found == {state: [] for state in found}
