"""What holds for every list, row and form of the back office."""

import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, Permission, User
from django.test import Client
from django.urls import reverse
from lxml import html

from taryfikator.access.permissions import SPECIAL, VERBS
from taryfikator.access.roles import declared_permissions
from taryfikator.common.admin.links import admin_url, edit_url
from taryfikator.customers.models import Offer
from tests.config.routes import has_a_list
from tests.factories import bill, household
from tests.filling import OpenForm, text_of

ENGLISH = re.compile(
    r"\b(the|and|of|can|with|for|from|this|is|are|not|you|add|change|delete|view|select|search|all|none|yes|true"
    r"|false|unknown|user|name|date|file|choose|remove|history|error|please|save|cancel|show|object|password"
    r"|event|settlement|line|relationship|group|permission|device|entry|created|updated)\b",
    re.IGNORECASE,
)
READ_OUT = (
    "//main//text()[not(parent::script or parent::code)] | //@alt | //@title | //@aria-label | //@placeholder"
)


def english_in(response):
    return [text.strip() for text in html.fromstring(response.text).xpath(READ_OUT) if ENGLISH.search(text)]


def pages_of(model, client):
    name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
    yield (listed := client.get(reverse(f"{name}_changelist")))
    yield client.get(reverse(f"{name}_add"))
    if found := listed.context.get("cl"):
        assert client.get(reverse(f"{name}_export_list")).content.startswith(b"PK"), name
        for row in found.result_list[:1]:
            yield (read := client.get(found.url_for_result(row), follow=True))
            assert read.status_code == 200, name
            for kind in ("change", "history", "delete"):
                yield client.get(reverse(f"{name}_{kind}", args=[row.pk]))


@pytest.mark.slow
def test_every_list_exports_and_no_polish_page_has_english(demo_data, admin_client):
    Group.objects.create(name="Kasa").permissions.set(
        Permission.objects.filter(codename__endswith="_document")
    )
    pages = [
        page for model in filter(has_a_list, admin.site._registry) for page in pages_of(model, admin_client)
    ]
    pages += map(
        admin_client.get, ("/admin/password_change/", "/admin/auth/user/1/password/", "/admin/billing/")
    )
    pages += [Client().get("/admin/login/"), admin_client.post("/admin/logout/")]

    assert {
        page.request["PATH_INFO"]: found for page in pages if page.text and (found := english_in(page))
    } == {}


def test_every_permission_has_a_name_of_ours():
    codenames = {name.partition(".")[2] for name in declared_permissions()}

    assert {name for name in codenames if name.partition("_")[0] not in VERBS} <= set(SPECIAL)


def test_a_role_of_ones_own_is_ticked_and_read_back_in_polish(admin_client):
    allowed = Permission.objects.filter(codename__in=("issue_document", "view_document"))

    page = OpenForm(admin_client, "/admin/auth/group/add/").send(
        name="Kasa", permissions=[one.pk for one in allowed], follow=True
    )

    assert "Dokumentypodgląd, wystawianie" in text_of(page)


def test_a_row_opens_to_be_read_and_only_an_editor_gets_its_form(clerk, client):
    offer = Offer.objects.create(name="<b>Stała</b>")
    reader = User.objects.create(username="reader", is_staff=True)
    reader.user_permissions.add(Permission.objects.get(codename="view_offer"))
    client.force_login(reader)

    page = clerk.get(admin_url(offer)).text

    assert f'href="{admin_url(offer)}"' in clerk.get("/admin/customers/offer/").text
    assert "&lt;b&gt;Stała" in page and 'name="name"' not in page and edit_url(offer) in page
    assert 'name="name"' in clerk.get(edit_url(offer)).text
    assert edit_url(offer) not in client.get(admin_url(offer)).text
    assert 'name="_save"' not in client.get(edit_url(offer)).text
    assert client.post(admin_url(offer), {"name": "Inna"}).status_code == 403


def test_saving_leads_back_to_the_rows_page(issuer, clerk):
    assert OpenForm(clerk, edit_url(issuer), "Save").send(phone="600100200").url == admin_url(issuer)
    assert "600100200" in clerk.get(admin_url(issuer)).text


def test_a_row_in_use_says_what_keeps_it(issuer, clerk):
    customer = household(issuer).customer
    bill()

    text = text_of(clerk.get(f"/admin/customers/customer/{customer.pk}/delete/"))

    assert "This cannot be deleted" in text and "Contracts: 1" in text and "Documents: 1" in text
