from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.billing.arrears.debtors import Debtors, debtors
from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.arrears.notes import issue_interest_note, uncharged_interest
from taryfikator.billing.arrears.tasks import remind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.entries import record_opening_balance
from taryfikator.billing.ledger.instalments import agree_instalments
from taryfikator.billing.letters.models import ArrearsLetter
from taryfikator.billing.letters.pdfs import letter_pdf
from taryfikator.billing.printing.pdfs import pdf_of
from tests.factories import day, make_customer, pdf_text
from tests.paying import invoice, pay


def accrued(issuer, customer, on):
    return [(one.period.days, str(one.amount)) for one in uncharged_interest(customer, issuer, day(on))]


def test_interest_follows_rate_changes_and_part_payments(issuer):
    customer = make_customer()
    invoice(issuer, customer, "1000")
    pay(issuer, customer, "400", "2025-09-10")
    pay(issuer, customer, "600", "2025-09-30")
    # Due on 18 August. 1000 × 10.5% × 16/365; from 4 September 1000 × 10.25% × 7/365; 600 × 10.25% × 20/365.
    assert accrued(issuer, customer, "2025-12-01") == [(16, "4.60"), (7, "1.97"), (20, "3.37")]


@pytest.mark.parametrize(("paid_on", "interest"), [("2025-08-18", []), ("2025-08-19", [(1, "0.42")])])
def test_a_business_pays_its_own_rate_from_the_next_working_day(issuer, paid_on, interest):
    customer = make_customer(kind="business")
    # Due on Friday 15 August, a holiday. A day is 1000 × 15.25% / 365.
    invoice(issuer, customer, "1000", "2025-08-01")
    pay(issuer, customer, "1000", paid_on)
    assert accrued(issuer, customer, "2025-12-01") == interest


def test_a_plan_stops_interest_until_an_instalment_is_late(issuer):
    customer = make_customer()
    entry = invoice(issuer, customer, "1000").ledger_entry
    agree_instalments(entry=entry, count=2, first_due_on=day("2025-09-10"), today=day("2025-08-20"))
    # 1000 × 10.5% × 2/365, and 500 × 10.25% × 5/365.
    assert accrued(issuer, customer, "2025-09-15") == [(2, "0.58"), (5, "0.70")]
    assert debtors(day("2025-09-15")) == [(customer.pk, 500, 5)]
    assert debtors(day("2025-09-10")) == []


def test_notes_never_charge_a_day_twice_nor_interest_on_interest(issuer):
    customer = make_customer()
    invoice(issuer, customer, "1000")
    first, again, second = (
        issue_interest_note(customer=customer, issuer=issuer, today=day(on))
        for on in ("2025-09-03", "2025-09-03", "2025-10-03")
    )
    # The second is 1000 × 10.25% × 30/365.
    assert (first.gross, first.vat, again, second.gross) == (Decimal("4.60"), 0, None, Decimal("8.42"))
    assert balance_of(customer) == Decimal("1013.02")
    assert "FV/2025/00001: 10,5% rocznie" in pdf_text(pdf_of(first))


def test_a_reminder_comes_once_and_then_a_demand(issuer):
    customer = make_customer(name="<b>Ewa</b>")
    invoice(issuer, customer, "1000")
    days = ("2025-08-24", "2025-08-25", "2025-08-25", "2025-09-07", "2025-09-10", "2025-12-01")
    written = [write_letters(customer_ids=[customer.pk], today=day(on)) for on in days]
    assert [[one.kind for one in letters] for letters in written] == [
        [],
        ["reminder"],
        [],
        [],
        ["demand"],
        [],
    ]
    content = letter_pdf(written[4][0])
    for text in ("Wezwanie do zapłaty", "<b>Ewa</b>", "FV/2025/00001", "17.09.2025", "6,57 zł"):
        assert text in pdf_text(content)
    assert letter_pdf(ArrearsLetter.objects.get(kind="demand")) == content


def test_a_late_job_run_twice_stores_one_reminder(issuer, django_capture_on_commit_callbacks):
    invoice(issuer, make_customer(), "1000")
    for _ in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            remind()
    assert [(one.kind, bool(one.checksum)) for one in ArrearsLetter.objects.all()] == [("reminder", True)]


def test_the_job_charges_only_debts_that_were_paid_late(issuer, clerk, django_capture_on_commit_callbacks):
    late, unpaid = make_customer(), make_customer()
    for customer in (late, unpaid):
        invoice(issuer, customer, "1000")
    pay(issuer, late, "1000", "2025-09-03")
    with django_capture_on_commit_callbacks(execute=True):
        clerk.post(reverse("admin:billing_arrearsletter_notes"), {"issuer": issuer.pk, "minimum": "1"})
    notes = Document.objects.filter(kind="interest_note")
    assert [(one.customer, one.gross) for one in notes] == [(late, Decimal("4.60"))]


def test_debtors_are_paged_in_one_order_with_and_without_plans(issuer):
    debts = [invoice(issuer, make_customer(), "90", on=f"2025-08-{on:02}") for on in (4, 5, 6, 7)]
    agree_instalments(
        entry=debts[0].ledger_entry, count=3, first_due_on=day("2025-08-20"), today=day("2025-08-10")
    )
    planned, first, second, third = (one.customer_id for one in debts)

    owing = Debtors(day("2025-08-25"))

    assert (len(owing), owing.total) == (4, 300)
    assert owing[0:2] == [(first, 90, 6), (planned, 30, 5)]
    assert owing[2:4] == [(second, 90, 5), (third, 90, 4)]


def test_a_debt_due_on_a_saturday_is_in_arrears_from_tuesday(issuer):
    saturday = day("2025-08-23")
    record_opening_balance(
        customer=make_customer(), issuer=issuer, amount=Decimal(9), day=saturday, due_on=saturday
    )
    assert [[one.days for one in debtors(day(on))] for on in ("2025-08-25", "2025-08-26")] == [[], [1]]
