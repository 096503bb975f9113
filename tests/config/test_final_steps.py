"""What cannot be undone says so first."""

import pytest
from django.urls import reverse

from taryfikator.common.admin.base import admin_url
from tests.factories import bill, household

SENDING = 'data-confirm="What is sent cannot be called back. Send it?"'


def test_every_button_that_sends_documents_asks_first(issuer, clerk):
    household(issuer)
    [invoice] = bill()
    lists = (reverse(f"admin:billing_{name}_changelist") for name in ("delivery", "ksefsubmission"))

    for url in (reverse("admin:index"), admin_url(invoice.run), *lists):
        assert SENDING in clerk.get(url).text, url


@pytest.mark.parametrize(
    ("route", "words"),
    [("billing_closedmonth_close", "cannot be undone"), ("anonymise_customer", "removed for good")],
)
def test_closing_a_month_and_anonymising_say_that_they_are_final(issuer, clerk, route, words):
    arguments = [household(issuer).customer_id] if "customer" in route else []

    assert words in clerk.get(reverse(f"admin:{route}", args=arguments)).text
