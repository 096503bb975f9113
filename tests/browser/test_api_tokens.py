import pytest
from playwright.sync_api import expect

from taryfikator.common.api.models import ApiToken
from tests.factories import make_customer

pytestmark = pytest.mark.browser


def test_a_new_token_is_tried_on_the_browsable_page(office, live_server):
    make_customer(name="Ewa Śląska")
    office.goto(f"{live_server.url}/admin/common/apitoken/")
    office.get_by_role("link", name="Utwórz token").click()
    office.get_by_label("Używany przez").fill("CRM")
    office.get_by_role("button", name="Utwórz token").click()
    secret = office.get_by_label("Authorization: Bearer").input_value()

    office.get_by_role("link", name="Wypróbuj API").click()
    office.locator("button.authorize").click()
    office.get_by_label("auth-bearer-value").fill(secret)
    office.get_by_label("auth-bearer-value").press("Enter")
    office.locator("button.close-modal").click()
    call = office.locator("#operations-customers-customers_list")
    call.locator(".opblock-summary-control").click()
    call.get_by_role("button", name="Try it out").click()
    call.get_by_role("button", name="Execute").click()

    expect(call.locator(".live-responses-table")).to_contain_text("Ewa Śląska", timeout=20_000)
    assert ApiToken.objects.get().last_used_at
