"""A customer's login that holds two accounts."""

from django.contrib.auth.models import User

from taryfikator.customers.models import Customer
from taryfikator.demo.cast import ACCOUNTS
from taryfikator.demo.scenes import Stage

ORDER = 90


def after_history(stage: Stage) -> None:
    login = User.objects.create(username="klient", email="klient@example.com", password=stage.clerk.password)
    home, shop = ACCOUNTS[7], ACCOUNTS[25]
    for account in (home, shop):
        holders = Customer.objects.filter(contracts__point__code=account.point).order_by("contracts__start")
        login.portal_accesses.create(customer=holders.reverse()[0])
