"""The forms that change who is logged in, or use a link up. The server cannot answer their twins as it did them."""

import time

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.core.signals import request_started
from django.urls import reverse

from taryfikator.customers.logins.tasks import invite
from taryfikator.customers.models import Customer
from tests.factories import make_customer
from tests.portal.visiting import PASSWORD, link_in, make_login

pytestmark = pytest.mark.browser
TWO_CLICKS = (
    "button => { button.dataset.clicked = ''; button.click(); setTimeout(() => button.click(), 500) }"
)
NEW_PASSWORD = {"new_password1": "inna-lampa-77", "new_password2": "inna-lampa-77"}


@pytest.fixture
def send_twice(page, live_server):
    """The second click comes when the form is done, but the next page is not there yet."""

    def hold_back(environ, **signal):
        if environ["REQUEST_METHOD"] == "GET" and not environ["PATH_INFO"].startswith("/static/"):
            time.sleep(1)

    def send(address, **values):
        page.goto(address)
        for name, value in values.items():
            page.locator(f"[name={name}]").fill(value)
        request_started.connect(hold_back)
        page.locator("main form button").evaluate(TWO_CLICKS)
        page.locator("[data-clicked]").wait_for(state="detached")
        page.wait_for_load_state()
        return page.locator("h1").inner_text()

    yield send
    request_started.disconnect(hold_back)


def test_logging_in_to_the_back_office(send_twice, live_server, admin_user):
    assert send_twice(f"{live_server.url}/admin/", username="admin", password="password") == "Na dziś"


def test_logging_in_to_the_portal(send_twice, live_server):
    typed = {"username": make_login(make_customer()).email, "password": PASSWORD}
    assert send_twice(f"{live_server.url}/portal/login/", **typed) == "Twoje konto"


def test_accepting_an_invitation(send_twice, live_server, mailoutbox):
    make_customer(email="ewa@example.com")
    invite(customers=Customer.objects.all(), site=live_server.url)
    assert send_twice(link_in(mailoutbox[0]), **NEW_PASSWORD) == "Twoje konto"


def test_choosing_a_new_password(send_twice, live_server):
    login = make_login(make_customer())
    path = reverse("portal:set_password", args=[login.pk, default_token_generator.make_token(login)])
    assert send_twice(live_server.url + path, **NEW_PASSWORD) == "Zaloguj się"
