"""A page takes as many queries for many rows as for few."""

from django.contrib import admin
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from taryfikator.common.periods import add_months, month_of
from tests.config.routes import has_a_list
from tests.factories import bill, day, household, read
from tests.paying import pay
from tests.portal.visiting import make_login


def queries_of(client, url):
    client.get(url, follow=True)  # The first visit loads tariffs.
    cache.clear()
    with CaptureQueriesContext(connection) as made:
        assert client.get(url, follow=True).status_code == 200, url
    return len(made)


def test_every_list(demo_data, client, django_user_model, monkeypatch):
    client.force_login(django_user_model.objects.get(username="admin"))
    growing = {}

    for model, model_admin in admin.site._registry.items():
        if not has_a_list(model):
            continue
        url, counts = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist"), []
        for rows in (1, 50):
            monkeypatch.setattr(model_admin, "list_per_page", rows)
            counts.append(queries_of(client, url))
        if counts[1] > counts[0]:
            growing[url] = counts

    assert growing == {}


def test_the_home_page_search_and_a_customers_pages(issuer, admin_client, client, set_today):
    contracts = [household(issuer)]
    customer = contracts[0].customer
    client.force_login(make_login(customer))
    set_today("2026-01-15")

    def live_through(months):
        for month in months:
            end = month_of(add_months(day("2025-07-01"), month)).end
            contracts.append(household(issuer))
            for contract in contracts:
                for earlier in range(1 if contract is contracts[-1] else max(month, 1), month + 1):
                    state = 1200 + 200 * earlier
                    read(contract, month_of(add_months(day("2025-07-01"), earlier)).end, all_day=state)
            bill(end)
            pay(issuer, customer, "10", on=end)

    def counts():
        office = ["/admin/", "/admin/search/?q=testowy", reverse("admin:billing_arrearsletter_debtors")]
        for name in ("customer_page", "billing_ledgerentry_account"):
            office.append(reverse(f"admin:{name}", args=[customer.pk]))
        pages = ("", "documents/", "payments/", "use/", "readings/", "cases/")
        portal = [f"/portal/accounts/{customer.pk}/{page}" for page in pages]
        return {url: queries_of(client if url in portal else admin_client, url) for url in office + portal}

    live_through(range(2))
    few = counts()
    live_through(range(2, 6))

    assert counts() == few
