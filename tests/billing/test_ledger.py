from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.balances import balance_of, open_items_of, total_of
from taryfikator.billing.ledger.closing import close_month
from taryfikator.billing.ledger.entries import reverse_entry, write_off
from taryfikator.billing.ledger.instalments import agree_instalments
from taryfikator.billing.ledger.models import AccountPrefix, Allocation, LedgerEntry
from taryfikator.billing.ledger.refunds import ask_refund, cancel_refund, pay_refund
from taryfikator.billing.ledger.sheets import OpeningBalanceSheet
from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import clean_account
from taryfikator.customers.sheets.contract_links import issuer_named
from taryfikator.tariffs.models import Company
from tests.factories import day, make_customer, make_issuer
from tests.paying import drafted, invoice, owed, pay


@pytest.fixture
def issuer(db):
    return make_issuer()


@pytest.fixture
def customer(db):
    return make_customer()


def test_a_payment_settles_the_named_invoice_and_then_the_oldest(issuer, customer):
    invoice(issuer, customer, "100", "2025-06-04")
    invoice(issuer, customer, "100", "2025-07-04")
    pay(issuer, customer, "130", pays=[invoice(issuer, customer, "100")])
    assert owed(customer) == [("2025-06-18", "70.00"), ("2025-07-18", "100.00")]


@pytest.mark.parametrize(("paid", "due"), [("50", [60, 70]), ("200", [-40, 30]), ("100", [60, 70])])
def test_two_documents_of_a_batch_carry_a_balance_once(issuer, customer, paid, due):
    invoice(issuer, customer, "100")
    pay(issuer, customer, paid)
    batch = issue_documents([drafted(issuer, customer, one) for one in ("60", "70")], today=day("2025-09-03"))
    assert [one.amount_due for one in batch] == due
    assert balance_of(customer) == 230 - int(paid)


def test_an_overpayment_awaiting_refund_is_not_carried_over(issuer, customer):
    pay(issuer, customer, "100")
    refund = ask_refund(customer=customer, issuer=issuer, amount=Decimal(80), today=day("2025-08-11"))
    assert invoice(issuer, customer, "60", "2025-09-03").carried_over == -20
    pay_refund(refund=refund, today=day("2025-09-04"))
    assert owed(customer) == [("2025-09-17", "40.00")]
    with pytest.raises(Refusal, match="already paid"):
        pay_refund(refund=refund, today=day("2025-09-04"))


def test_a_reversal_reopens_the_debt_but_not_the_past(issuer, customer):
    invoice(issuer, customer, "100")
    payment = pay(issuer, customer, "100")
    reverse_entry(entry=payment, reason="pomyłka", today=day("2025-08-20"))
    debt = [("2025-08-18", "100.00")]
    assert [owed(customer, on) for on in ("2025-08-09", "2025-08-19", "2025-08-20")] == [debt, [], debt]
    with pytest.raises(Refusal, match="already reversed"):
        reverse_entry(entry=payment, reason="znowu", today=day("2025-08-20"))


def test_the_database_refuses_changes(issuer, customer):
    invoice(issuer, customer, "100")
    pay(issuer, customer, "10")
    for change in (lambda: LedgerEntry.objects.update(note="x"), Allocation.objects.all().delete):
        with pytest.raises(IntegrityError, match="reverse the entry"), transaction.atomic():
            change()


def test_a_closed_month_takes_no_entries(issuer, customer):
    close_month(issuer=issuer, month=day("2025-08-01"), today=day("2025-09-05"))
    with pytest.raises(Refusal, match="closed up to 2025-08-31"):
        invoice(issuer, customer, "100", "2025-08-31")
    late = pay(issuer, customer, "10", "2025-09-05", paid_on=day("2025-08-30"))
    assert (late.booked_on, late.value_on) == (day("2025-09-01"), day("2025-08-30"))
    late.pk, late.booked_on = None, day("2025-07-01")
    with pytest.raises(IntegrityError, match="closed month"):
        late.save()


def test_instalments_move_due_dates(issuer, customer):
    entry = invoice(issuer, customer, "100").ledger_entry
    agree_instalments(entry=entry, count=3, first_due_on=day("2025-08-31"), today=day("2025-08-05"))
    pay(issuer, customer, "30")
    assert owed(customer) == [("2025-09-01", "3.33"), ("2025-09-30", "33.34"), ("2025-10-31", "33.33")]
    listed = invoice(issuer, customer, "10", "2025-09-03").unpaid
    assert [(due_on, amount) for _number, due_on, amount in listed] == owed(customer, "2025-09-02")


def test_a_document_is_paid_to_a_valid_individual_account(issuer, customer):
    AccountPrefix.objects.create(issuer=issuer, digits="999000001234")
    assert clean_account(invoice(issuer, customer, "1").pay_to)[2:] == f"999000001234{customer.pk:012}"


def test_posting_takes_no_more_queries_for_more_documents(issuer):
    counts = []
    for size in (1, 2, 12):
        customers = [make_customer() for _ in range(size)]
        for one in customers:
            pay(issuer, one, "5")
        drafts = [drafted(issuer, one, "10") for one in customers]
        with CaptureQueriesContext(connection) as queries:
            issue_documents(drafts, today=day("2025-09-03"))
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_opening_balances_are_imported_once(issuer, customer):
    content = "Nr klienta;Saldo;Data;Termin;Faktura\nK0001;1 200,50;30.06.2025;15.05.2025;ST/7\nK0001;-200;30.06.2025;;"
    for _ in range(2):
        assert not OpeningBalanceSheet().import_file(content.encode()).has_validation_errors()
    assert owed(customer) == [("2025-05-15", "1000.50")]
    assert OpeningBalanceSheet().import_file(content.replace("-200", "-3").encode()).has_validation_errors()


@pytest.mark.parametrize("amount", ["27 120,55 zł", "27\xa0120,55\xa0zł", "27120.55PLN"])
def test_an_opening_balance_may_name_its_currency(issuer, customer, amount):
    content = f"Nr klienta;Saldo;Data\nK0001;{amount};30.06.2025".encode("cp1250")
    assert not OpeningBalanceSheet().import_file(content).has_validation_errors()
    assert owed(customer) == [("2025-06-30", "27120.55")]


@pytest.mark.parametrize("amount", ["100 EUR", "zł", "1.234 zł"])
def test_an_opening_balance_in_doubt_is_refused(issuer, customer, amount):
    content = f"Nr klienta;Saldo;Data\nK0001;{amount};30.06.2025".encode()
    assert OpeningBalanceSheet().import_file(content).has_validation_errors()


def balance_with(company):
    content = f"Nr klienta;Saldo;Data;Firma\nK0001;100;30.06.2025;{company}"
    return OpeningBalanceSheet().import_file(content.encode())


@pytest.mark.parametrize("company", ["LODZ-1", "prad lodz sp. z o. o.", "999-027-00-09", "PL 9990270009"])
def test_an_opening_balance_names_its_company_however_that_is_written(issuer, customer, company):
    other = make_issuer("lodz-1", name="Prąd Łódź Sp. z o.o.", nip="9990270009")
    assert not balance_with(company).has_validation_errors()
    assert LedgerEntry.objects.get().issuer == other


def test_companies_that_differ_only_in_punctuation_are_not_mixed_up(issuer, customer):
    other = make_issuer("ga-leria", name="Inna", nip="9990270009")
    assert balance_with("gal.eria").has_validation_errors()
    assert not balance_with("ga-leria").has_validation_errors()
    assert LedgerEntry.objects.get().issuer == other


@pytest.mark.parametrize("company", ["Galeria Testowa", "stoen", "?"])
def test_a_wrong_company_is_answered_with_the_right_ones(issuer, company):
    Company.objects.create(slug="stoen", name="Stoen")
    with pytest.raises(Refusal, match=r"code, name or NIP of: Galeria Testowa Sp\. z o\.o\. \(galeria\)\.$"):
        issuer_named(company)


def test_a_reversed_opening_balance_is_imported_again(issuer, customer):
    balance_with("galeria")
    reverse_entry(entry=LedgerEntry.objects.get(), reason="zły plik", today=day("2025-07-01"))
    assert not balance_with("galeria").has_validation_errors()
    assert balance_of(customer) == 100


def test_an_anonymised_customer_gets_no_opening_balance(issuer, customer):
    type(customer).objects.update(anonymised_on=day("2025-06-01"))
    content = b"Nr klienta;Saldo;Data\nK0001;100;30.06.2025"
    assert OpeningBalanceSheet().import_file(content).has_validation_errors()
    assert owed(customer) == []


def test_two_clerks_cannot_refund_one_overpayment(transactional_db):
    issuer, customer = make_issuer(), make_customer()
    pay(issuer, customer, "100")

    def ask(_):
        with suppress(Refusal):
            ask_refund(customer=customer, issuer=issuer, today=day("2025-08-11"))
        connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(ask, range(4)))
    assert [one.amount for one in customer.refunds.all()] == [100]


ACTS = ("bill", "bill", "credit", "pay", "pay", "reverse", "write_off", "ask", "refund", "cancel")


def _act(act, amount, today, issuer, customer):
    entries, asked = (
        list(customer.ledger_entries.order_by("pk")),
        customer.refunds.filter(state="asked").first(),
    )
    entry = entries[amount % len(entries)] if entries else None
    if act in ("bill", "credit"):
        invoice(issuer, customer, amount if act == "bill" else -amount, today)
    elif act == "pay":
        pay(issuer, customer, amount, today, paid_on=today - timedelta(days=amount % 4))
    elif act == "ask":
        ask_refund(customer=customer, issuer=issuer, today=today)
    elif act in ("reverse", "write_off") and entry:
        (reverse_entry if act == "reverse" else write_off)(entry=entry, reason="próba", today=today)
    elif asked:
        (pay_refund if act == "refund" else cancel_refund)(refund=asked, today=today)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from(ACTS), st.integers(1, 50)), min_size=6, max_size=14))
def test_open_items_prove_the_balance_on_every_day(issuer, acts):
    customer, days = make_customer(), [date(2025, 8, 1) + timedelta(days=n) for n in range(len(acts))]
    with transaction.atomic():
        for today, (act, amount) in zip(days, acts, strict=True):
            with suppress(Refusal):
                _act(act, amount, today, issuer, customer)
        for one in days:
            items = open_items_of(customer, day=one)
            assert total_of(items) == balance_of(customer, day=one)
            assert all(0 < item.amount / item.entry.amount <= 1 for item in items)
        for entry in customer.ledger_entries.all():
            settled = sum(one.amount for one in entry.settled_by.all()) - sum(
                one.amount for one in entry.settles.all()
            )
            assert entry.remaining == entry.amount - settled
        if not customer.refunds.filter(state="asked"):
            assert len({item.amount > 0 for item in open_items_of(customer)}) <= 1
        transaction.set_rollback(True)
