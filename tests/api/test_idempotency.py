from concurrent.futures import ThreadPoolExecutor
from copy import copy
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone

from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.api import views
from taryfikator.common.api.idempotency import forget_old_keys
from tests.api.calling import Caller, login_with, schema
from tests.factories import make_customer, make_issuer


@pytest.fixture
def payment(db):
    make_issuer()
    return {"customer": make_customer().pk, "amount": "10.00"}


def test_a_repeat_gets_the_first_answer(api, payment):
    first = api.call("post", "payments/", payment, key="a")
    again = api.call("post", "payments/", dict(reversed(payment.items())), key="a")

    assert (again.status_code, again.content) == (201, first.content)
    assert again["Idempotent-Replayed"] == "true" and "Idempotent-Replayed" not in first
    assert LedgerEntry.objects.count() == 1


def test_a_key_serves_one_request_of_one_user(api, payment):
    api.post("payments/", payment, key="a")

    assert api.refused("payments/", payment | {"amount": "11.00"}, key="a") == (422, "key_reused")
    assert api.refused("customers/", payment, key="a") == (422, "key_reused")
    assert api.refused("payments/", payment, key="a" * 256) == (400, "invalid_input")
    Caller(login_with("billing.add_ledgerentry")).post("payments/", payment, key="a")
    assert LedgerEntry.objects.count() == 2


def test_a_refused_write_leaves_its_key_free(api, payment):
    api.refused("payments/", payment | {"paid_on": "2099-01-01"}, key="a")

    assert api.post("payments/", payment, key="a")["amount"] == "10.00"


def test_keys_are_kept_for_a_week(api, payment):
    first = api.post("payments/", payment, key="a")

    forget_old_keys(now=timezone.now() + timedelta(days=6, hours=23))
    assert api.post("payments/", payment, key="a") == first
    forget_old_keys(now=timezone.now() + timedelta(days=7, hours=1))
    assert api.post("payments/", payment, key="a")["id"] != first["id"]


def test_twins_that_arrive_together_act_once(transactional_db, api, payment, monkeypatch):
    schema()  # Two threads cannot generate it at once.
    together, write_once = Barrier(4, timeout=60), views.write_once

    def all_at_once(*arguments):
        together.wait()
        return write_once(*arguments)

    def send(_):
        twin = copy(api)
        twin.client = Client(**api.client.defaults, headers=api.client.headers)
        try:
            return twin.post("payments/", payment, key="a")["id"]
        finally:
            connection.close()

    monkeypatch.setattr(views, "write_once", all_at_once)
    with ThreadPoolExecutor(4) as pool:
        ids = list(pool.map(send, range(4)))

    assert ids == [LedgerEntry.objects.get().pk] * 4
