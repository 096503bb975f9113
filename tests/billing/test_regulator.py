import io
import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group
from django.db import IntegrityError, transaction
from django.test import Client
from django.urls import URLResolver
from openpyxl import load_workbook

from taryfikator.billing.models import Line
from taryfikator.billing.totals.sums import totals
from taryfikator.customers.models import ContractTerms
from taryfikator.tariffs.review.models import Remark
from tests.factories import bill, correct, day, draft, household, issue, make_contract, read
from tests.versions import draft_copy, submit, url, version, words

TOTALS = "/admin/billing/tarifftotal/"


@pytest.fixture
def regulator(bundled, django_user_model):
    user, client = django_user_model.objects.create_user("urzad", is_staff=True), Client()
    user.groups.add(Group.objects.get(name="regulator"))
    client.force_login(user)
    return client


def variable(**days):
    rows = totals(version("stoen-2025"), **days)
    return {
        row.group: (row.quantity, str(row.amount))
        for row in rows
        if str(row.charge) == "Variable network charge"
    }


def test_totals_add_issued_lines_by_group_and_charge(issuer, regulator):
    household(issuer, kwh=200)
    household(issuer, kwh=100)
    household(issuer, kwh=1000, group="C11", power_kw=10)
    run = draft()
    assert variable() == {}
    issue(run)

    assert variable() == {"C11": (1000, "244.30"), "G11": (300, "66.99")}
    assert variable(issued_from=day("2025-08-01")) == {}
    text = words(regulator.get(TOTALS, {"version": "stoen-2025"}))
    assert "Opłata sieciowa zmienna 300 kWh 66,99" in text and "K000" not in text
    sheet = load_workbook(
        io.BytesIO(regulator.get(TOTALS, {"version": "stoen-2025", "xlsx": ""}).content)
    ).active
    assert ("G11", "Opłata sieciowa zmienna", 300, "kWh", 66.99, "netto") in sheet.values


def test_a_group_with_one_customer_is_shown_only_to_those_who_see_invoices(issuer, regulator, admin_client):
    household(issuer, kwh=200)
    household(issuer, kwh=100)
    household(issuer, kwh=1000, group="C11", power_kw=10)
    bill()
    asked = {"version": "stoen-2025"}

    page = regulator.get(TOTALS, asked)
    sheet = load_workbook(io.BytesIO(regulator.get(TOTALS, asked | {"xlsx": ""}).content)).active

    note = "Pominięto, także w sumach, bo mają tylko po jednym odbiorcy: C11."
    assert note in page.text and "244,30" not in page.text
    assert {row[0] for row in list(sheet.values)[1:]} == {"G11", note}
    assert "244,30" in admin_client.get(TOTALS, asked).text


def test_a_correction_moves_its_amounts_to_the_right_group(issuer):
    contract = household(issuer, kwh=200)
    bill()
    ContractTerms.objects.filter(contract=contract).update(group="C11", power_kw=5)
    issue(correct(), on="2025-08-10")

    assert variable() == {"C11": (200, "48.86"), "G11": (0, "0.00")}


def test_a_forecast_counts_only_once_it_is_settled(issuer):
    contract = make_contract(issuer, cycle="6m", contract={"forecasts": True})
    contract.expected_uses.create(valid_from=contract.start, annual_kwh=1825)
    read(contract, "2025-06-30", all_day=0)
    assert bill("2025-07-31") and totals(version("stoen-2025")) == []

    read(contract, "2025-12-31", all_day=1000)
    bill("2025-12-31")

    assert variable() == {"G11": (1000, "223.30")}
    assert all(row.group == "G11" for row in totals(version("stoen-2025")))


def test_a_regulator_reviews_a_version_once_it_is_submitted(regulator, admin_client):
    row = draft_copy(version("mpwik-2008"))
    rate = row.rates.first()
    admin_client.post(url("tariffversion_rates", row.pk), {f"rate_{rate.pk}": "0,2100"})
    comparison = url("tariffversion_compare") + "?old=mpwik-2008&new=next"
    pages = [url(f"tariffversion_{name}", row.pk) for name in ("change", "events", "yaml", "xlsx", "remark")]

    assert {regulator.get(page).status_code for page in pages} == {404}
    for page in (
        url("tariffversion_changelist"),
        comparison,
        "/admin/",
        url("tariffversion_history", row.pk),
    ):
        assert "Wersja next" not in regulator.get(page, follow=True).text

    submit(row)
    regulator.post(url("tariffversion_remark", row.pk), {"text": "Skąd <b>wzrost</b>?"})

    assert {regulator.get(page).status_code for page in pages} == {200}
    assert "+0,0163 +8,42%" in words(regulator.get(comparison))
    history = words(regulator.get(pages[1]))
    assert "Status: projekt → złożona" in history and "Wartość: 0,1937 → 0,2100" in history
    assert "admin" not in history and "admin Stawka" in words(admin_client.get(pages[1]))
    assert "Skąd &lt;b&gt;wzrost&lt;/b&gt;?" in admin_client.get(pages[0]).text
    with pytest.raises(IntegrityError), transaction.atomic():
        Remark.objects.update(text="")


def addresses(patterns, prefix="/admin/"):
    for one in patterns:
        if isinstance(one, URLResolver):
            yield from addresses(one.url_patterns, prefix + str(one.pattern))
        elif "^" not in str(one.pattern) and "(" not in str(one.pattern):
            yield prefix + str(one.pattern)


def test_a_regulator_reaches_nothing_else_in_the_back_office(issuer, regulator):
    customer = household(issuer).customer
    bill()
    stoen, opened = version("stoen-2025"), set()

    for address in addresses(admin.site.get_urls()):
        if re.search("logout|login|password_change|jsi18n", address):
            continue
        number = Line.objects.first().pk if "tarifftotal" in address else stoen.pk
        for method in ("get", "post"):
            answer = getattr(regulator, method)(re.sub("<[^>]+>", str(number), address))
            assert customer.name.encode() not in answer.content, address
            if answer.status_code == 200:
                opened.add(re.sub("<[^>]+>", "N", address).removeprefix("/admin/"))

    versions = "tariffs/tariffversion/"
    tails = ("", "compare/", "N/change/", "N/history/", "N/events/", "N/yaml/", "N/xlsx/", "N/remark/")
    exports = {f"{listed}export-list/" for listed in (versions, "billing/tarifftotal/")}
    assert opened == {"", "code/", "billing/tarifftotal/", *exports, *(versions + tail for tail in tails)}
