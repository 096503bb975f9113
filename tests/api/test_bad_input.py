import json
import re
from unittest.mock import Mock

import pytest
from django.db import IntegrityError, transaction
from rest_framework.serializers import ValidationError

from taryfikator.billing.api import payments
from taryfikator.common.json_requests import read_request
from tests.api.calling import schema
from tests.factories import ADDRESS, household, make_contract, make_customer
from tests.paying import invoice, pay

STRANGE = [None, [[]], "\ud800", "0001-01-01", 10**30]


def variants(value):
    """The body with each of its values spoilt in turn."""
    yield from STRANGE
    if isinstance(value, dict):
        yield from (value | {name: spoilt} for name in value for spoilt in variants(value[name]))
    elif isinstance(value, list):
        yield from ([spoilt, *value[1:]] for spoilt in variants(value[0]))


def test_no_value_in_a_write_makes_the_server_fail(api, issuer, settings):
    settings.RATE_LIMITS = {"api": None}
    home, shop = household(issuer), make_contract(issuer, "C21", start="2025-01-01", power_kw=50)
    code, meter = home.point.code, home.point.meters.get().pk
    document, payment = invoice(issuer, home.customer, "10").pk, pay(issuer, home.customer, "1").pk
    change = {"valid_from": "2025-09-01", "applied_on": "2025-08-01", "exception": "Aneks"}
    states = {"last_states": {"all_day": "1300"}, "first_states": {"all_day": "0"}}
    series = {"ppe": code, "start": "2025-08-01T00:00:00Z", "minutes": 15, "values": ["1"], "estimated": [0]}
    contract = {"number": "N", "customer": home.customer_id, "point": home.point_id, "issuer": "galeria"}
    contract |= {"sales_tariff": "mpwik", "start": "2025-07-01", "end": "2025-12-31"}
    writes = {
        "customers/": ADDRESS | {"number": "N", "name": "N", "kind": "person", "by_email": False},
        "contracts/": contract | {"terms": [{"valid_from": "2025-07-01", "group": "C11", "power_kw": "5"}]},
        "contract-terms/": {"contract": shop.pk, "valid_from": "2025-09-01", "phases": 3, "night_hours": ""},
        f"contracts/{home.pk}/change-group/": change | {"group": "G12"},
        f"contracts/{shop.pk}/change-power/": change | {"power_kw": "45"},
        f"contracts/{shop.pk}/order-power/": {
            "year": 2026,
            "ordered_on": "2025-08-01",
            "monthly_kw": [60] * 12,
        },
        "meters/": {"point": shop.point_id, "number": "N", "digits": 6, "registers": ["all_day"]},
        f"meters/{meter}/replace/": states | {"date": "2025-08-15", "number": "N", "multiplier": "1"},
        "readings/": {
            "readings": [{"ppe": code, "register": "all_day", "date": "2025-08-31", "value": 1400}]
        },
        "profiles/": {"profiles": [series]},
        "bill-runs/": {"until": "2025-07-31", "issuer": "galeria"},
        "payments/": {
            "customer": home.customer_id,
            "amount": 1,
            "paid_on": "2025-08-10",
            "invoices": [document],
        },
        f"payments/{payment}/reverse/": {"reason": "N"},
        "cases/complaints/": {
            "contract": home.pk,
            "topic": "invoice",
            "description": "N",
            "received_on": "2025-08-10",
            "invoice": document,
        },
        "cases/bonifications/": {
            "contract": home.pk,
            "ground": "outage",
            "occurred_on": "2025-08-01",
            "asked_on": "2025-08-02",
        },
    }

    def status(path, body):
        with transaction.atomic():
            response = api.client.post(f"/api/v1/{path}", json.dumps(body), "application/json")
            transaction.set_rollback(True)
        return response.status_code

    api.client.raise_request_exception = False
    assert [path for path, body in writes.items() if status(path, body) >= 300] == []
    tried = [(path, spoilt) for path, body in writes.items() for spoilt in variants(body)]
    assert [one for one in tried if status(*one) not in (200, 201, 202, 400, 422)] == []


@pytest.mark.parametrize("amount", ["1,5", "1e2", "1.005", 1.005, "0", "-1", " 1", "1\n", "١", True, 10**10])
def test_an_amount_is_never_guessed_or_rounded(amount):
    amount = read_request(json.dumps(amount))

    with pytest.raises(ValidationError):
        payments.NewPaymentSerializer().fields["amount"].run_validation(amount)


def test_a_field_takes_only_its_own_type(api):
    body = {"name": 12, "by_email": "no", "kind": 1, "id": 1, "nmae": "x"}

    assert api.refused(f"customers/{make_customer().pk}/", body, "patch")[2:] == tuple(sorted(body))


def test_a_wrong_parameter_is_refused_and_not_ignored(api):
    wrong = [
        "page_size=0",
        "page_size=x",
        "page_size=1&page_size=1",
        "nothing=1",
        "cursor=cD14",
        "ordering=name",
    ]
    filters = [
        "customer=",
        "customer=1.5",
        f"customer={10**30}",
        "unpaid=yes",
        "since=1.7.2025",
        "number=%00",
    ]

    for route, queries in (("tariffs", wrong), ("invoices", wrong + filters)):
        for query in queries:
            assert api.refused(f"{route}/?{query}", method="get") == (
                400,
                "invalid_input",
                query.split("=")[0],
            )


def test_a_method_that_the_schema_lacks_is_refused(api):
    for path, operations in schema()["paths"].items():
        for method in {"get", "post", "put", "patch", "delete"} - set(operations):
            url = re.sub("{.*?}", "1", path)
            assert api.client.generic(method.upper(), url).status_code == 405, (method, path)


def test_a_failure_has_the_usual_shape_and_stores_nothing(api, issuer, monkeypatch):
    body = {"customer": make_customer().pk, "amount": "1"}
    api.client.raise_request_exception = False

    for error, expected in ((RuntimeError, (500, "server_error")), (IntegrityError, (409, "conflict"))):
        monkeypatch.setattr(payments.Payments, "answer", Mock(side_effect=error))
        assert api.refused("payments/", body, key="a") == expected
    assert api.rows("payments/") == []
