import pytest
from django.db import connection

from taryfikator.billing.models import Document
from taryfikator.common.admin import paging
from taryfikator.common.text import sort_key
from tests.factories import bill, household, make_customer

IN_POLISH_ORDER = [
    "3M Polska",
    "Azor",
    "Ąkowski",
    "Cyran",
    "Ćwik",
    "Lis Zofia",
    "Lisek Adam",
    "Lwowski",
    "Łabędź",
    "„Mazur” sp. z o.o.",
    "Müller",
    "Muzyka",
    "Zżyty",
    "Źrebiec",
    "żak",
]


def test_names_sort_by_the_polish_alphabet():
    by_code_point = sorted(IN_POLISH_ORDER)

    assert sorted(by_code_point, key=sort_key) == IN_POLISH_ORDER


def test_the_list_of_customers_is_in_that_order_on_either_database(db, admin_client):
    for serial, name in enumerate(reversed(IN_POLISH_ORDER)):
        make_customer(number=f"K{serial}", name=name)

    page = admin_client.get("/admin/customers/customer/")

    assert [customer.name for customer in page.context["cl"].result_list] == IN_POLISH_ORDER
    assert "Razem: 15" in page.text


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("zolw", True),
        ("ŻÓŁW anna", True),
        ("{number}", True),
        ("{end}", True),
        ("zolw jan", False),
        ("%", False),
    ],
)
def test_a_list_finds_a_row_by_its_number_or_its_customer(issuer, admin_client, typed, found):
    customer = household(issuer).customer
    customer.name = "Anna Żółw"
    customer.save()
    bill()
    number = Document.objects.get().number

    for path in ("document", "ledgerentry", "delivery"):
        text = typed.format(number=number.lower(), end=number[-7:])
        page = admin_client.get(f"/admin/billing/{path}/", {"q": text})
        assert page.context["cl"].result_count == found, path


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite always counts.")
def test_only_a_long_unfiltered_list_has_an_estimated_count(clerk, monkeypatch):
    monkeypatch.setattr(paging, "MOST_COUNTED", 2)
    for _ in range(3):
        make_customer(name="Anna")
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE customers_customer")
    make_customer(name="Anna")

    assert "In all: 3 (an estimate)" in clerk.get("/admin/customers/customer/").text
    assert "In all: 4<" in clerk.get("/admin/customers/customer/?q=anna").text
