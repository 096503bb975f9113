import re
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from tests.factories import bill, day, make_contract, read

PASSWORD = "zielona-lampa-42"


def make_login(*customers, email=None):
    email = email or f"{customers[0].number.lower()}@example.com"
    login = User.objects.create_user(email, email, PASSWORD)
    for customer in customers:
        login.portal_accesses.create(customer=customer)
    return login


def english_client():
    client = Client()
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    return client


def link_in(message):
    return re.search(r"http\S+", message.body)[0]


class Visit:
    """A customer who is logged in, and sees English pages."""

    def __init__(self, customer):
        self.customer, self.login, self.client = customer, make_login(customer), english_client()
        self.client.force_login(self.login)

    def url(self, name, *arguments):
        return reverse(f"portal:{name}", args=[self.customer.pk, *arguments])

    def get(self, name, *arguments, **query):
        return self.client.get(self.url(name, *arguments), query)

    def post(self, name, *arguments, **values):
        return self.client.post(self.url(name, *arguments), values, follow=True)


def two_months(issuer, days, kwh, **options):
    """A G11 household, read on three days, with under 500 kWh in all. Gives it and its first invoice."""
    start = day(days[0]) + timedelta(days=1)
    contract = make_contract(issuer, start=start, **options)
    for on, state in zip(days, (1000, 1000 + kwh[0], 1000 + sum(kwh)), strict=True):
        read(contract, on, all_day=state)
    return contract, bill(days[1])[0]
