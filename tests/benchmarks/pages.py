"""Pages as the server renders them, with no network or browser. The figure is the slowest page's 95th percentile."""

import random
from contextlib import suppress
from statistics import quantiles

from django.contrib import admin
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.urls import NoReverseMatch, reverse

from taryfikator.billing.ledger.payment_states import State
from taryfikator.billing.models import Document
from taryfikator.common.admin.base import admin_url
from taryfikator.config.garbage import collect_garbage_in_short_pauses
from taryfikator.customers.logins.models import PortalAccess
from taryfikator.customers.models import Contract
from tests.benchmarks.timing import seconds

SAMPLES = 20


def logged_in(user):
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    return client


def office_pages(contract):
    customer = contract.customer
    surname, number = customer.name.split()[0], customer.documents.earliest("pk").number
    yield "home", "/admin/"
    for model in admin.site._registry:
        if model._meta.managed:
            with suppress(NoReverseMatch):  # It has pages, but no list.
                yield (
                    f"list: {model._meta.model_name}",
                    reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"),
                )
    for name, text in (("name", surname), ("point", contract.point.code), ("invoice", number)):
        yield f"search: {name}", f"/admin/search/?q={text}"
    for path in ("customers/customer", "customers/contract", "billing/document", "billing/ledgerentry"):
        yield f"list search: {path}", f"/admin/{path}/?q={surname}"
    yield "list search: readings", f"/admin/customers/reading/?q={contract.point.code}"
    yield "list search: number", f"/admin/billing/document/?q={number}"
    yield "customer", reverse("admin:customer_page", args=[customer.pk])
    yield "customer: cheapest group", reverse("admin:cheapest_group", args=[contract.pk])
    yield "account", reverse("admin:billing_ledgerentry_account", args=[customer.pk])
    yield "invoice", reverse("admin:billing_document_change", args=[customer.documents.latest("pk").pk])
    yield "arrears", reverse("admin:billing_arrearsletter_debtors")
    yield "ready to bill", reverse("admin:billing_billrun_ready")
    yield "run", admin_url(customer.documents.latest("pk").run)
    yield from record_pages(contract)
    yield from filtered_lists(contract)


def record_pages(contract):
    meter = contract.point.meters.get()
    for row in (contract, contract.point, meter, meter.registers.first().readings.last()):
        if row:
            yield f"page: {row._meta.model_name}", admin_url(row)
    yield "form: contract", reverse("admin:customers_contract_change", args=[contract.pk])
    yield "form: new contract", reverse("admin:customers_contract_sign_up")
    answers = {"distribution_tariff": contract.distribution_tariff_id, "group": contract.terms.first().group}
    yield "form: a group's needs", reverse("admin:customers_contract_sign_up_needs", query=answers)


def filtered_lists(contract):
    month = {"date_from": "2025-12-01", "date_to": "2025-12-31"}
    filters = {
        "billing_document": [*({"state": state} for state in (*State.values, "issued", "open")), month],
        "customers_contract": [{"state": "running"}, {"state": "ended"}, {"group": "G11"}, {"group": "C21"}],
        "customers_customer": [{"state": "supplied"}, {"state": "idle"}],
        "customers_deliverypoint": [{"state": "supplied"}, {"state": "idle"}],
        "customers_meter": [{"state": "in_place"}, {"state": "removed"}],
        "customers_reading": [month, {"method__exact": "physical"}, {"method__exact": "estimated"}],
    }
    filters["billing_document"].append(month | {"state": "paid"})
    for model, queries in filters.items():
        for query in queries:
            name = f"filter: {model.partition('_')[2]} {' '.join(query.values())}"
            yield name, reverse(f"admin:{model}_changelist", query=query)
    yield "filter: a customer's documents", f"/admin/billing/document/?customer={contract.customer_id}"


def portal_pages(contract):
    customer = contract.customer
    user = User.objects.create_user(f"customer-{User.objects.count()}")
    PortalAccess.objects.create(user=user, customer=customer)
    client, invoice = logged_in(user), customer.documents.latest("pk")
    for path in ("", "documents/", f"documents/{invoice.pk}/", "payments/", "use/", "readings/", "cases/"):
        name = path.replace(f"s/{invoice.pk}", "").strip("/") or "account"
        yield client, f"portal: {name}", f"/portal/accounts/{customer.pk}/{path}"


def measure():
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    office = logged_in(User.objects.create_superuser(f"bench-{User.objects.count()}"))
    chosen = random.Random(1).sample(
        list(Contract.objects.order_by("pk").values_list("pk", flat=True)), SAMPLES + 1
    )
    times = {}
    collect_garbage_in_short_pauses()  # As the web server does when it starts.
    for contract in Contract.objects.filter(pk__in=chosen):
        for client, name, url in [
            *((office, *page) for page in office_pages(contract)),
            *portal_pages(contract),
        ]:

            def get(client=client, url=url):
                assert client.get(url, follow=True).status_code == 200, url

            times.setdefault(name, []).append(seconds(get) * 1000)
    # The first visit compiles templates, which a running server has done.
    by_page = {name: round(quantiles(own[1:], n=20, method="inclusive")[-1]) for name, own in times.items()}
    slowest = dict(sorted(by_page.items(), key=lambda pair: -pair[1]))
    return {
        "page_p95_ms": max(by_page.values()),
        "invoices_stored": Document.objects.count(),
        "pages": slowest,
    }
