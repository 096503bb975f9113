"""Every route and admin action, tried on the demo's data by every role and by a visitor."""

import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import AnonymousUser, Group, User
from django.core.cache import cache
from django.db import connection, transaction
from django.test import Client, RequestFactory
from django.urls import reverse

from taryfikator.access.roles import AUDITOR, REGULATOR, SUPERVISOR, TARIFF_OFFICER, TITLES
from taryfikator.common.api.tokens import make_token
from taryfikator.customers.logins.models import PortalAccess
from taryfikator.customers.models import Customer
from tests.config.routes import has_a_list, routes
from tests.factories import make_staff

WRITE = re.compile(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)')
# What a look may leave behind: a session, a cached or first-rendered copy, and a token's last use.
TRACES = re.compile(
    r'"(django_session|billing_storedpdf)"|"\w+letter" SET "file" = |"common_apitoken" SET "last_used_at" = '
)
WITHOUT_PERSONAL_DATA = (TARIFF_OFFICER, REGULATOR, "visitor")


class Person:
    def __init__(self, name, user):
        self.name, self.user = name, user
        self.headers = {"authorization": f"Bearer {make_token(user=user, name=name)}"} if user.pk else {}
        self.client = Client()
        if user.is_authenticated:
            self.client.force_login(user)

    def ask(self, method, url, data=None):
        """The response and the tables written. Whatever happened is undone."""
        written, cookies = set(), self.client.cookies.output(attrs=[], header="", sep=";")

        def watch(execute, sql, *rest):
            if (found := WRITE.match(sql)) and not TRACES.match(sql, found.start(1) - 1):
                written.add(found[1])
            return execute(sql, *rest)

        cache.clear()
        with transaction.atomic(), connection.execute_wrapper(watch):
            headers = self.headers if url.startswith("/api/") else {}
            response = getattr(self.client, method)(url, data, headers=headers)
            transaction.set_rollback(True)
        self.client.cookies.load(cookies)
        return response, written


def person_in(role):
    if role not in TITLES:
        return Person(
            role, PortalAccess.objects.earliest("pk").user if role == "customer" else AnonymousUser()
        )
    return Person(role, make_staff(role))


def values_for(route):
    row = route.model_admin and route.model_admin.opts.managed and route.model_admin.model.objects.first()
    return {
        **dict.fromkeys(("pk", "object_id"), row.pk if row else 1),
        "account": PortalAccess.objects.earliest("pk").customer_id,
        "app_label": "tariffs",
        "extension": "json",
        "which": "decision",
        "year": 2026,
    }


def is_refused(response):
    to_login = response.status_code == 302 and "/login/" in response.url
    return to_login or response.status_code in (401, 403, 404, 405)


def faults_of_route(person, route, url, names):
    allowed = route.allows(person.user)
    response, written = person.ask("get", url)
    if written:
        yield f"GET wrote to {written}"
    if response.status_code >= 500 and url != "/healthz":
        yield f"GET gave {response.status_code}"
    if not allowed and not is_refused(response):
        yield "GET was let in"
    if allowed and hasattr(route.pattern.callback, "declared_page") and response.status_code == 403:
        yield "GET was refused"
    if person.name in WITHOUT_PERSONAL_DATA and not response.streaming and names.search(response.content):
        yield "GET showed a customer"
    if not allowed or person.name == AUDITOR:
        response, written = person.ask("post", url, {"post": "yes"})
        if written or not (allowed or is_refused(response)):
            yield f"POST gave {response.status_code} and wrote to {written}"


def faults_of_actions(person):
    request = RequestFactory().get("/")
    request.user = person.user
    for model, model_admin in admin.site._registry.items():
        for function, name, _label in model_admin._get_base_actions():
            if not getattr(function, "allowed_permissions", None):
                yield f"{name} declares no permission"
            offered = name in model_admin.get_actions(request)
            if offered and person.name not in TITLES.keys() - {AUDITOR, REGULATOR}:
                yield f"{name} is offered on {model.__name__}"
            if not offered and has_a_list(model):
                url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
                chosen = [*model.objects.values_list("pk", flat=True)[:3]]
                if person.ask("post", url, {"action": name, "_selected_action": chosen, "post": "yes"})[1]:
                    yield f"{name} ran on {model.__name__}"


def test_every_route_declares_who_may_use_it():
    assert [route.path for route in routes(admin.site) if route.allows is None] == []


@pytest.mark.slow
@pytest.mark.parametrize("role", [*TITLES, "customer", "visitor"])
def test_every_role_on_every_route_and_action(demo_data, role):
    if connection.vendor != "sqlite" and role not in (SUPERVISOR, "customer"):
        pytest.skip(
            "Permissions do not depend on the database, and these two roles reach the others' queries."
        )
    names = re.compile("|".join(map(re.escape, Customer.objects.values_list("name", flat=True))).encode())
    urls = [(route, route.url(values_for(route))) for route in routes(admin.site)]
    person = person_in(role)

    faults = [
        f"{url}: {fault}" for route, url in urls for fault in faults_of_route(person, route, url, names)
    ]
    faults += faults_of_actions(person)

    assert not faults, "\n".join(faults)


def test_search_and_autocomplete_follow_the_role(issuer, client):
    Customer.objects.create(number="K1", name="Anna Żółw")
    field = {"app_label": "customers", "model_name": "contract", "field_name": "customer", "term": "zolw"}

    for role in TITLES:
        user = User.objects.create_user(role, is_staff=True)
        user.groups.add(Group.objects.get(name=role))
        client.force_login(user)
        found = client.get("/admin/search/?q=zolw", follow=True), client.get("/admin/autocomplete/", field)
        assert ["Anna" in page.text for page in found] == [role not in WITHOUT_PERSONAL_DATA] * 2, role
