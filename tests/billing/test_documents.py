from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.db.models import Sum

from taryfikator.billing.documents.payment_qr import payment_text
from taryfikator.billing.models import Document, Line, NumberSeries, Settlement, StoredPdf
from taryfikator.billing.printing.layout import amount_in_words
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common import triggers
from taryfikator.common.pdf import _renderer
from tests.factories import bill, draft, household, make_customer, make_issuer, pdf_text, read
from tests.quoting import refusal


def test_numbers_continue_an_old_series_and_start_again_with_the_year(issuer):
    NumberSeries.objects.create(
        company=issuer, pattern="{number}/E/{year}", last_number=41, last_issued_on=date(2025, 6, 5)
    )
    first, _ = household(issuer), household(issuer)
    assert [invoice.number for invoice in bill()] == ["42/E/2025", "43/E/2025"]

    read(first, "2025-08-31", all_day=1300)

    assert [invoice.number for invoice in bill("2025-08-31", on="2026-01-02")] == ["1/E/2026"]


def test_each_company_has_its_own_series(issuer):
    household(issuer)
    household(make_issuer("other"))

    assert [invoice.number for invoice in bill()] == ["FV/2025/00001"] * 2


def test_no_document_is_dated_before_the_last_in_its_series(issuer):
    NumberSeries.objects.create(
        company=issuer, pattern="{number}", last_number=1, last_issued_on=date(2025, 9, 1)
    )
    household(issuer)

    assert "none can be dated earlier" in str(refusal(bill))
    assert NumberSeries.objects.get().last_number == 1


@pytest.mark.parametrize("pattern", ["FV/{year}", "{number}/{month}", "{number}/{number.__class__}"])
def test_a_pattern_that_could_repeat_a_number_is_refused(issuer, pattern):
    with pytest.raises(ValidationError, match="pattern"):
        NumberSeries(company=issuer, pattern=pattern).full_clean()


def copy_of(row, **fields):
    row.pk = None
    vars(row).update(fields)
    row.save()


CHANGES = [
    lambda: Document.objects.update(due_on=date(2030, 1, 1)),
    lambda: Document.objects.all().delete(),
    lambda: Line.objects.update(amount=0),
    lambda: copy_of(Line.objects.first()),
    lambda: Settlement.objects.update(kwh=0),
]


def assert_frozen():
    for change in CHANGES:
        with pytest.raises(IntegrityError, match="issued document"), transaction.atomic():
            change()


def test_the_database_refuses_to_change_an_issued_invoice(issuer):
    household(issuer)
    bill()

    assert_frozen()


@pytest.mark.django_db(transaction=True)
def test_invoices_are_frozen_again_after_a_migration_rebuilds_their_table(issuer):
    household(issuer)
    bill()
    triggers.drop_all()  # As the start of `migrate` does.
    if connection.vendor == "sqlite":
        with connection.schema_editor() as editor:
            editor._remake_table(Document)

    call_command("migrate", verbosity=0)

    assert_frozen()


@pytest.mark.parametrize("start", [date(2025, 7, 1), date(2025, 7, 31)])
def test_the_database_refuses_to_bill_a_day_twice(issuer, start):
    household(issuer)
    draft()

    with pytest.raises(IntegrityError, match="already billed"), transaction.atomic():
        copy_of(Settlement.objects.get(), start=start)


def test_money_is_summed_in_whole_grosze(issuer):
    for _ in range(3):
        household(issuer)
    bill()

    assert str(Document.objects.aggregate(total=Sum("gross"))["total"]) == "254.67"


def test_the_pdf_holds_what_an_invoice_must_and_users_text_stays_text(issuer):
    name = '<img src="file:///etc/passwd"> Żółć & syn'
    household(issuer, customer=make_customer(name=name))
    [invoice] = bill(on="2025-08-04")

    text = pdf_text(pdf_of(invoice))

    for expected in (
        "Faktura FV/2025/00001",
        "84,89 zł",
        "18.08.2025",
        "08 9990 0000 0000 0000 0000 0001",
        name,
        "31.07.2025, fizyczny 1 200",
        "200 kWh 0,2233 44,66",
        "23% 69,02 15,87 84,89",
        "osiemdziesiąt cztery złote 89/100",
        "16 h planowana i 24 h nieplanowana",
    ):
        assert expected in text
    assert "akcyz" not in text


def test_a_seller_shows_the_excise_inside_its_price(issuer):
    household(issuer, kwh=1500, group="C11", distribution=None, sale="srk")

    assert "akcyzę w kwocie 7,50 zł" in pdf_text(pdf_of(bill()[0]))


def test_the_pdf_is_stored_once_and_a_drafts_never(issuer, clerk):
    household(issuer)
    url = f"/admin/billing/document/{draft().documents.get().pk}"
    assert "projekt" in pdf_text(clerk.get(f"{url}/pdf/").content)
    assert not StoredPdf.objects.exists()

    clerk.post(f"{url}/issue/")

    assert (
        clerk.get(f"{url}/pdf/").content
        == clerk.get(f"{url}/pdf/").content
        == StoredPdf.objects.get().file.read()
    )


def test_the_renderer_reads_no_file_but_its_own(tmp_path):
    (secret := tmp_path / "secret").write_text("x")

    with pytest.raises(ValueError, match="not one of the renderer's assets"):
        _renderer()[0].fetch(secret.as_uri())


def test_each_line_opens_to_its_clause_and_arithmetic(issuer, clerk):
    household(issuer, kwh=201)

    page = clerk.get(f"/admin/billing/document/{bill()[0].pk}/change/").text

    assert "201 × 0.2233 = 44.8833 ≈ 44.88" in page
    assert "stoen-2025, 3.1.1; 7.4" in page


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        ("1.05", "jeden złoty 05/100"),
        ("112.00", "sto dwanaście złotych 00/100"),
        ("2022.99", "dwa tysiące dwadzieścia dwa złote 99/100"),
        ("-0.50", "minus zero złotych 50/100"),
    ],
)
def test_amounts_in_words(amount, words):
    assert amount_in_words(Decimal(amount)) == words


def test_the_payment_code_keeps_to_its_fields():
    text = payment_text(
        nip="1", account="2", amount=Decimal("8.40"), name="A|B Spółka z ograniczoną", title="FV/1"
    )

    assert text == "1|PL|2|000840|A B Spółka z ogranic|FV/1|||"
