import html
import io
import re

import pytest
from django.contrib.auth.models import Group
from django.template.loader import render_to_string
from django.test import Client
from openpyxl import load_workbook

from taryfikator.access.roles import TITLES, install_roles
from taryfikator.billing.inputs.due import count_due
from tests.factories import bill, day, draft, household, issue, make_contract, read
from tests.paying import pay
from tests.versions import words


@pytest.mark.parametrize("role", TITLES)
@pytest.mark.parametrize("billed", [False, True])
def test_the_home_page_offers_only_what_a_role_may_open(client, django_user_model, issuer, role, billed):
    if billed:
        household(issuer)
        bill()
    install_roles()
    user = django_user_model.objects.create_user(role, is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    client.force_login(user)

    page = client.get("/admin/").text
    panels = page[page.index('class="cards"') : page.index('class="phone-menu"')]

    addresses = map(html.unescape, re.findall(r'(?:href|action)="([^"]+)"', panels))
    assert {client.get(address).status_code for address in addresses} in ({200}, {200, 405})


def test_only_periods_that_have_ended_are_due(issuer):
    household(issuer)
    make_contract(issuer, cycle="2m")
    make_contract(issuer, cycle="6m", contract={"end": day("2025-08-10")})
    make_contract(issuer, contract={"reading_day": 15})

    assert [count_due(day(until)) for until in ("2025-07-14", "2025-07-31", "2025-08-31")] == [0, 2, 4]
    bill()
    assert count_due(day("2025-07-31")) == 1


def test_remembered_figures_follow_the_data(clerk, issuer, set_today):
    def home():
        return words(clerk.get("/admin/"))

    set_today("2025-10-05")
    contract = household(issuer)
    assert "Periods due 1" in home()
    bill()
    assert "In the last 12 months 69.02" in home() and "Customers in arrears 1 · 84.89" in home()

    read(contract, "2025-08-31", all_day=1400)
    read(contract, "2025-09-30", all_day=1600)
    pay(issuer, contract.customer, "80", on="2025-10-01")
    run = draft("2025-09-30")
    assert "Periods due" not in home() and "Customers in arrears 1 · 4.89" in home()
    net = sum(invoice.net for invoice in issue(run, "2025-10-05"))
    assert f"Invoiced this month, net {net}" in home()


def test_the_menu_unfolds_the_page_that_is_open(clerk):
    assert "<details open>" not in clerk.get("/admin/").text
    page = clerk.get("/admin/billing/refund/").text
    assert (page.count("<details open>"), page.count('aria-current="page"')) == (1, 1)


def test_error_pages_say_what_to_do(client, django_user_model):
    client.force_login(django_user_model.objects.create_user("nikt", is_staff=True))

    assert "Nie ma takiej strony" in client.get("/nowhere/").text
    assert "poproś administratora" in client.get("/admin/customers/customer/").text
    assert "Formularz wygasł" in Client(enforce_csrf_checks=True).post("/admin/login/").text
    assert "Po naszej stronie" in render_to_string("500.html")


def test_the_profile_import_offers_a_template(clerk):
    form = clerk.get("/admin/customers/profilemonth/upload/")
    [address] = re.findall(r'href="([^"]+)">Download a template', form.text)

    sheet = load_workbook(io.BytesIO(clerk.get(address).content)).active

    assert [cell.value for cell in sheet[1]] == ["point", "start", "kwh"]
