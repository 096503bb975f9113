import io
from datetime import datetime
from decimal import Decimal

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from taryfikator.billing.ledger.models import Refund
from taryfikator.billing.models import Document
from taryfikator.common import search
from taryfikator.common.admin import exporting, lists, paging
from taryfikator.common.jobs.models import Job
from taryfikator.common.text import sort_key
from taryfikator.customers.models import Customer, Offer
from tests.factories import bill, day, household, make_customer
from tests.filling import text_of
from tests.paying import invoice

IN_POLISH_ORDER = [
    "3M Polska",
    "Azor",
    "Ąkowski",
    "Cyran",
    "Ćwik",
    "Lis Zofia",
    "Lisek Adam",
    "Lokal 2",
    "Lokal 2a",
    "Lokal 10",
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
    assert "Razem: 18" in page.text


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
def test_only_a_long_list_has_an_estimated_count(clerk, monkeypatch):
    monkeypatch.setattr(paging, "MOST_COUNTED", 2)
    for _ in range(3):
        make_customer(name="Anna")
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE customers_customer")
    make_customer(name="Anna")

    assert "In all: 3 (an estimate)" in clerk.get("/admin/customers/customer/").text
    assert "In all: 4<" in clerk.get("/admin/customers/customer/?q=anna").text
    assert "(an estimate)" in clerk.get("/admin/customers/customer/?kind__exact=person").text
    # The planner still takes them all for persons.
    Customer.objects.update(kind="business")
    assert clerk.get("/admin/customers/customer/?kind__exact=person").context["cl"].result_count == 0


@pytest.mark.parametrize(("estimate", "asked"), [(9, 5), (3, 3)])
def test_the_last_page_is_the_true_one_whatever_the_estimate(clerk, monkeypatch, estimate, asked):
    monkeypatch.setattr(paging, "MOST_COUNTED", 20)
    monkeypatch.setattr(paging.LongListPaginator, "estimate", estimate)
    monkeypatch.setattr(admin.site.get_model_admin(Customer), "list_per_page", 2)
    for letter in "ABCDE":
        make_customer(name=letter)

    first, last = (clerk.get("/admin/customers/customer/", {"p": number}) for number in (1, asked))

    assert f"In all: {estimate} (an estimate)" in first.text and "In all: 5<" in last.text
    assert (last.context["cl"].page_num, len(last.context["cl"].result_list)) == (3, 1)


@pytest.mark.parametrize("most_looked_up", [1, 500])
def test_a_search_by_name_finds_the_same_for_few_customers_and_for_many(
    clerk, issuer, monkeypatch, most_looked_up
):
    monkeypatch.setattr(search, "MOST_LOOKED_UP", most_looked_up)
    monkeypatch.setattr(admin.site.get_model_admin(Document), "list_per_page", 2)
    names = ("Anna Żak", "Jan Nowak", "Ewa Żak", "Olga Żak")
    first, _other, second, third = (invoice(issuer, make_customer(name=name), "10") for name in names)

    pages = (clerk.get("/admin/billing/document/", {"q": "zak", "p": number}) for number in (1, 2))

    assert [list(page.context["cl"].result_list) for page in pages] == [[third, second], [first]]


def test_any_text_column_sorts_numbers_by_value_and_letters_in_polish(clerk, monkeypatch):
    names = ["ćma", "Dom 3/2", "dom 3/10", "Dom 012", "Lokal 2", "Lokal 10", "Łan", "Młyn"]
    Offer.objects.bulk_create(Offer(name=name) for name in sorted(names))

    def listed(order):
        page = clerk.get("/admin/customers/offer/", {"o": order})
        return [offer.name for offer in page.context["cl"].result_list]

    assert (listed("1"), listed("-1")) == (names, names[::-1])
    monkeypatch.setattr(lists, "MOST_ORDERED_NATURALLY", 7)
    assert listed("1") == list(Offer.objects.order_by("name").values_list("name", flat=True))


REFUNDS = "/admin/billing/refund/"


@pytest.fixture
def refunds(issuer):
    customer = make_customer(name="=Anna & <Syn>")
    for on, amount, state in (
        ("2025-06-30", "1.01", "asked"),
        ("2025-07-01", "20.20", "asked"),
        ("2025-07-31", "300.00", "cancelled"),
        ("2025-08-01", "4000.00", "asked"),
    ):
        Refund.objects.create(
            customer=customer, issuer=issuer, amount=Decimal(amount), asked_on=day(on), state=state
        )


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ("", "In all: 4 Amount: 4,321.21 zł"),
        ("date_from=2025-07-01&date_to=2025-07-31", "In all: 2 Amount: 320.20 zł"),
        ("date_from=&date_to=2025-07-31&state__exact=asked", "In all: 2 Amount: 21.21 zł"),
        ("date_from=2026-01-01", "Nothing matches"),
        ("date_from=2025-02-30", "Enter a valid date."),
        ("date_from=2025-08-01&date_to=2025-07-01", "The last day is before the first."),
    ],
)
def test_a_list_counts_and_sums_what_its_filters_find(refunds, clerk, asked, said):
    assert said in text_of(clerk.get(f"{REFUNDS}?{asked}"))


def test_a_range_of_moments_goes_by_polish_days(clerk):
    for moment in ("2025-06-30T21:59Z", "2025-06-30T22:00Z", "2025-07-01T21:59Z", "2025-07-01T22:00Z"):
        Job.objects.filter(pk=Job.objects.create().pk).update(started_at=datetime.fromisoformat(moment))

    def found(since, until):
        return (
            clerk.get("/admin/common/job/", {"date_from": since, "date_to": until}).context["cl"].result_count
        )

    assert (found("2025-07-01", "2025-07-01"), found("0001-01-01", "9999-12-31")) == (2, 4)


def test_a_long_list_is_not_summed_until_it_is_narrowed(refunds, clerk, monkeypatch):
    monkeypatch.setattr(lists, "MOST_COUNTED", 3)

    with CaptureQueriesContext(connection) as queries:
        assert "Narrow the list to see its totals." in clerk.get(REFUNDS).text

    assert not any("SUM(" in query["sql"] for query in queries)
    assert "Amount: 4,320.20 zł" in text_of(clerk.get(REFUNDS, {"date_from": "2025-07-01"}))


def test_an_export_has_the_filtered_rows_with_numbers_dates_and_plain_text(refunds, clerk, monkeypatch):
    monkeypatch.setattr(exporting, "MOST_EXPORTED", 1)

    file = clerk.get(f"{REFUNDS}export-list/", {"state__exact": "cancelled"})

    _headings, (name, *others) = load_workbook(io.BytesIO(file.content)).active.rows
    assert name.value.startswith("=Anna & <Syn>") and name.data_type == "s"
    assert [cell.value for cell in others] == [datetime(2025, 7, 31), 300, None, "withdrawn"]  # noqa: DTZ001
    assert "at most 1 rows" in clerk.get(f"{REFUNDS}export-list/", follow=True).text
