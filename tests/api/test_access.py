import re

from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from taryfikator.common.api.views import Resource
from taryfikator.common.messages import verbatim
from taryfikator.complaints.cases.models import Case
from taryfikator.complaints.cases.work import Work, add_note, attach
from taryfikator.complaints.handling.answering import file_complaint
from taryfikator.config.api import router
from tests.api.calling import Caller, login_of, login_with, schema
from tests.factories import bill, day, household, make_contract, read
from tests.paying import drafted, pay

TODAY = day("2025-08-10")
LISTS = [prefix for prefix, view, _ in router.registry if issubclass(view, Resource)]
PRICES = ("offers", "offer-prices", "price-series", "market-prices", "price-versions")
CUSTOMERS_LISTS = [
    prefix for prefix in LISTS if prefix not in ("bill-runs", "sub-meters", "written-invoices", *PRICES)
]


def calls():
    """Every routed method and path that needs a login, with its rule."""
    for route in router.urls:
        view, path = route.callback.cls, re.sub(r"\(.*?\)", "999999", str(route.pattern)).strip("^$")
        if issubclass(view, Resource):
            for method, action in list(route.callback.actions.items()):
                if method not in ("put", "head"):
                    yield method, path, view.rules[action]


def send_profile(api, contract, hours=2, start="2025-07-01T00:00:00+02:00"):
    series = {"ppe": contract.point.code, "start": start, "minutes": 60, "values": ["1"] * hours}
    api.post("profiles/", {"profiles": [series | {"channel": "generation_kwh"}]})


def one_of_everything(api, issuer):
    contract = household(issuer)
    contract.customer.recipients.create(name="Oddział")
    contract.items.create(name="Serwis", price=5, start=contract.start)
    bill()
    contract.terms.update(settlement="net_metering", installed_kw=5)
    contract.prosumer_openings.create(month=day("2025-06-01"), zone="all_day", kwh=1)
    send_profile(api, contract)
    contract.agreed_prices.create(valid_from=day("2026-01-01"), trade_fee=1)
    pay(issuer, contract.customer, "5", note="Uwaga kasjera")
    file_complaint(contract=contract, topic="other", description="Opis", today=TODAY)
    return contract


def test_only_tariffs_and_quotes_are_public():
    public = {
        path.split("/")[3]
        for path, operations in schema()["paths"].items()
        if any({"token": []} not in one.get("security", []) for one in operations.values())
    }

    assert public == {"tariffs", "quotes"}


def test_each_call_needs_every_permission_of_its_rule_and_no_other(db, client):
    user = login_with()
    api, known = Caller(user), Permission.objects.select_related("content_type")
    known = {f"{one.content_type.app_label}.{one.codename}": one for one in known}
    for method, path, rule in calls():
        assert getattr(client, method)(f"/api/v1/{path}").status_code == 401, path
        for lacking in rule.permissions:
            user.user_permissions.set(one for name, one in known.items() if name != lacking)
            assert api.call(method, path, {}).status_code == 403, (method, path)
        user.user_permissions.set(known[name] for name in rule.permissions)
        assert api.call(method, path, {}).status_code in (200, 400, 404), (method, path)


def test_a_customer_reads_only_their_own_rows(api, issuer):
    mine = one_of_everything(api, issuer)
    own = {prefix: api.rows(f"{prefix}/", "customer" if prefix == "balances" else "id") for prefix in LISTS}
    other = one_of_everything(api, issuer)
    draft_id = drafted(issuer, mine.customer, "1")
    customer = Caller(login_of(mine.customer, "billing.view_document", "billing.add_ledgerentry"))

    for prefix in CUSTOMERS_LISTS:
        field = "customer" if prefix == "balances" else "id"
        others = set(api.rows(f"{prefix}/", field)) - set(own[prefix])
        assert customer.rows(f"{prefix}/", field) == own[prefix] != [], prefix
        assert customer.get(f"{prefix}/{own[prefix][0]}/")
        assert customer.refused(f"{prefix}/{others.pop()}/", method="get") == (404, "not_found"), prefix
    for path in (f"{draft_id}/", f"{draft_id}/pdf/", f"{other.customer.documents.get().pk}/pdf/"):
        assert customer.refused(f"invoices/{path}", method="get") == (404, "not_found")
    assert customer.rows("payments/", "note") == [None]
    for method, path, rule in calls():
        assert not (rule.customers and method != "get")
        assert rule.customers or customer.call(method, path, {}).status_code == 403, path


def test_a_customer_sees_nothing_internal_of_cases(api, issuer):
    contract = make_contract(issuer)
    case, others = (
        file_complaint(contract=one, topic="other", description="Opis", today=TODAY)
        for one in (contract, make_contract(issuer))
    )
    add_note(case=case, text="Poufne", today=TODAY)
    order = Work(case, TODAY).write(verbatim("Poufne"), internal=True)
    hidden, shown = (
        attach(case=case, file=SimpleUploadedFile(name, b"%PDF-1.4"), today=TODAY, internal=internal)
        for name, internal in (("Poufne.pdf", True), ("Jawne.pdf", False))
    )
    proposed = Case.objects.create(
        kind="suspension", state="proposed", customer=contract.customer, issuer=issuer, opened_on=TODAY
    )
    customer, url = Caller(login_of(contract.customer)), f"cases/{case.pk}/"

    assert "Poufne" in str(api.get(url)) and "Poufne" not in str(customer.get(url))
    assert customer.rows("cases/", "handling") == [None]
    assert customer.call("get", f"{url}attachments/{shown.pk}/").content == b"%PDF-1.4"
    assert api.call("get", f"{url}attachments/{hidden.pk}/").status_code == 200
    for path in (
        f"{url}attachments/{hidden.pk}/",
        f"{url}letters/{order.pk}/",
        f"{url}letters/{others.letters.get().pk}/",
        f"cases/{proposed.pk}/",
    ):
        assert customer.refused(path, method="get") == (404, "not_found")


def test_a_tenant_sees_only_their_own_days_at_a_point(api, issuer):
    before = make_contract(issuer, contract={"end": day("2025-07-02")})
    after = make_contract(issuer, start="2025-07-03", contract={"point": before.point})
    for on, state in (("2025-06-30", 1), ("2025-07-02", 2), ("2025-07-31", 3)):
        read(before, on, all_day=state)
    send_profile(api, before, hours=72)
    first, second = (Caller(login_of(one.customer)) for one in (before, after))

    assert (first.rows("readings/", "value"), second.rows("readings/", "value")) == (["1", "2"], ["2", "3"])
    assert first.rows("profiles/", "values")[0][:72] == ["1.000"] * 48 + [None] * 24
    assert second.rows("profiles/", "values")[0][:72] == [None] * 48 + ["1.000"] * 24
    assert second.rows(f"delivery-points/?customer={before.customer_id}") == []


def test_a_page_takes_the_same_few_queries_however_many_rows_it_has(api, issuer):
    first = one_of_everything(api, issuer)
    login = login_of(first.customer)
    customer = Caller(login)
    customer.get("customers/")

    def queries():
        counts = {}
        for name, caller, prefixes in (("staff", api, LISTS), ("customer", customer, CUSTOMERS_LISTS)):
            for prefix in prefixes:
                with CaptureQueriesContext(connection) as made:
                    caller.get(f"{prefix}/")
                statements = [one["sql"] for one in made if one["sql"].startswith("SELECT")]
                assert not re.search(r"COUNT\(|OFFSET", " ".join(statements))
                counts[name, prefix] = len(statements)
        return counts

    few = queries()
    for _ in range(2):
        login.portal_accesses.create(customer=one_of_everything(api, issuer).customer)

    assert queries() == few and max(few.values()) <= 6
