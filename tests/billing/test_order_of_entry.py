"""Debts, arrears and interest follow from the dated facts, whenever they were typed.

Interest is 10.5% a year until 3 September 2025, and 10.25% until 8 October. A business's is 15.25%.
"""

from decimal import Decimal

import pytest
from django.urls import reverse

from taryfikator.billing.arrears.debtors import debtors
from taryfikator.billing.arrears.interest import sum_interest
from taryfikator.billing.arrears.letters import write_letters
from taryfikator.billing.arrears.models import StaleNote
from taryfikator.billing.arrears.notes import issue_interest_note, uncharged_interest
from taryfikator.billing.arrears.stale_notes import correct_interest_note
from taryfikator.billing.arrears.withdrawing import withdraw_letter
from taryfikator.billing.bank.refunds import order_refunds
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.drafts import draft_one_off
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.closing import close_month
from taryfikator.billing.ledger.entries import record_opening_balance, reverse_entry, write_off
from taryfikator.billing.ledger.instalments import agree_instalments
from taryfikator.billing.ledger.refunds import ask_refund, pay_refund, refundable
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import verbatim
from tests.factories import bill, correct, day, faults, household, issue, make_customer, pdf_text, read
from tests.paying import OWN_ACCOUNT, bill_of, corrected, invoice, owed, pay


@pytest.fixture
def customer(issuer):
    return make_customer()


def interest(issuer, customer, on):
    return str(sum_interest(uncharged_interest(customer, issuer, day(on))))


def give_up(document, on, amount=None):
    amount = amount and Decimal(amount)
    return write_off(entry=document.ledger_entry, amount=amount, reason="Nieściągalne", today=day(on))


def note_on(issuer, customer, on):
    return issue_interest_note(customer=customer, issuer=issuer, today=day(on))


def test_a_written_off_invoice_that_is_lowered_leaves_nothing_to_refund(issuer):
    contract = household(issuer, 2000)
    [original] = bill()
    give_up(original, "2025-09-01")
    read(contract, "2025-07-31", all_day=1200)

    issue(correct(), on="2025-09-05")

    customer = contract.customer
    assert (balance_of(customer), refundable(customer, issuer), owed(customer)) == (0, 0, [])
    assert customer.ledger_entries.get(kind="write_back").amount == original.gross - Decimal("84.89")
    assert faults() == []


def test_a_write_off_is_whole_again_when_the_lowering_is_taken_back(issuer, customer):
    original = invoice(issuer, customer, "1000")
    give_up(original, "2025-09-01")
    corrected(original, "100", "2025-09-02")
    corrected(original, "1000", "2025-09-03")

    assert (balance_of(customer), owed(customer)) == (0, [])


@pytest.mark.parametrize(
    ("paid_on", "named", "balance"),
    [("2025-08-10", False, 0), ("2025-09-05", True, 0), ("2025-09-05", False, -400)],
)
def test_a_payment_before_a_write_off_or_for_its_debt_takes_its_place(
    issuer, customer, paid_on, named, balance
):
    original = invoice(issuer, customer, "1000")
    give_up(original, "2025-09-01")

    pay(issuer, customer, "400", "2025-09-05", paid_on=day(paid_on), pays=[original] * named)

    assert balance_of(customer) == balance


def test_a_needless_write_off_leaves_an_earlier_one_alone(issuer, customer):
    original = invoice(issuer, customer, "1000")
    give_up(original, "2025-08-20", "300")
    give_up(original, "2025-09-01")

    pay(issuer, customer, "800", "2025-09-05", paid_on=day("2025-08-25"))

    assert balance_of(customer) == -100


def test_a_written_off_forecast_that_is_set_off_leaves_nothing_to_refund(issuer, customer):
    forecast = invoice(issuer, customer, "1000")
    give_up(forecast, "2025-09-01")
    final = draft_one_off(
        issuer=issuer, customer=customer, bill=bill_of("200"), subject=verbatim("x"), advances=[forecast]
    )

    issue_documents([final.pk], today=day("2025-09-05"))

    assert (final.gross, balance_of(customer), owed(customer)) == (-800, 0, [])


@pytest.mark.parametrize("ticks_the_open_one", [False, True])
def test_a_payment_entered_late_stops_interest_on_its_own_day(issuer, customer, ticks_the_open_one):
    invoice(issuer, customer, "1000", "2025-08-04")
    second = invoice(issuer, customer, "1000", "2025-09-04")
    pay(issuer, customer, "1000", "2025-09-15")

    pay(issuer, customer, "1000", "2025-09-20", paid_on=day("2025-08-15"), pays=[second] * ticks_the_open_one)

    assert interest(issuer, customer, "2025-10-01") == "0.00"
    assert [owed(customer, on) for on in ("2025-08-31", "2025-09-10", "2025-09-15")] == [
        [],
        [("2025-09-18", "1000.00")],
        [],
    ]


@pytest.mark.parametrize("mistake", ["2000", "20"])
def test_a_correction_and_its_undoing_leave_the_debt_overdue(issuer, customer, mistake):
    """200 × (10.5% × 16 + 10.25% × 27) / 365 is 0.92 + 1.52."""
    original = invoice(issuer, customer, "200")
    corrected(original, mistake, "2025-09-01")
    corrected(original, "200", "2025-09-30")

    assert debtors(day("2025-09-30")) == [(customer.pk, 200, 43)]
    assert interest(issuer, customer, "2025-09-30") == "2.44"


def test_a_customer_who_paid_the_lower_amount_gets_a_new_term_for_the_rest(issuer, customer):
    original = invoice(issuer, customer, "200")
    corrected(original, "20", "2025-08-05")
    pay(issuer, customer, "20", "2025-08-18")
    corrected(original, "200", "2025-09-30")

    assert (owed(customer), interest(issuer, customer, "2025-10-14")) == ([("2025-10-14", "180.00")], "0.00")


def test_a_lowering_takes_interest_off_an_invoice_that_was_paid_late(issuer, customer):
    """100 × 10.5% × 16 / 365."""
    original = invoice(issuer, customer, "1000")
    pay(issuer, customer, "1000", "2025-09-03")
    corrected(original, "100", "2025-09-10")

    assert (interest(issuer, customer, "2025-10-01"), refundable(customer, issuer)) == ("0.46", 900)


def test_a_note_is_flagged_when_its_invoice_is_corrected_and_mended_in_the_browser(
    issuer, customer, clerk, set_today
):
    original = invoice(issuer, customer, "1000")
    note = note_on(issuer, customer, "2025-09-03")
    corrected(original, "100", "2025-09-03")
    set_today("2025-09-03")

    assert "Interest notes to correct" in clerk.get("/admin/").text
    for name, *arguments in (
        ("billing_arrearsletter_stale_notes",),
        ("billing_ledgerentry_account", customer.pk),
        ("billing_arrearsletter_interest", customer.pk, issuer.pk),
    ):
        assert "but its days now give 0.46" in clerk.get(reverse(f"admin:{name}", args=arguments)).text
    for _ in range(2):
        clerk.post(reverse("admin:billing_arrearsletter_correct_note", args=[note.pk]))

    assert [one.gross for one in note.corrections.all()] == [Decimal("0.46") - Decimal("4.60")]
    assert (balance_of(customer), StaleNote.objects.count(), faults()) == (Decimal("100.46"), 0, [])


def test_a_withdrawn_note_frees_its_days_even_before_a_later_one(issuer, customer):
    invoice(issuer, customer, "1000")
    first, _ = (note_on(issuer, customer, on) for on in ("2025-09-03", "2025-09-10"))
    corrected(first, None, "2025-09-10")

    again = note_on(issuer, customer, "2025-09-10")

    assert (again.gross, note_on(issuer, customer, "2025-09-10")) == (Decimal("4.60"), None)


def test_a_note_rises_when_a_payment_is_reversed_and_the_rise_bears_no_interest(issuer, customer):
    invoice(issuer, customer, "1000")
    payment = pay(issuer, customer, "900")
    note = note_on(issuer, customer, "2025-09-03")
    reverse_entry(entry=payment, reason="Cudza wpłata", today=day("2025-09-03"))

    correction = correct_interest_note(note=note, today=day("2025-09-03"))

    assert (note.gross, correction.gross_after) == (Decimal("0.46"), Decimal("4.60"))
    assert {one.entry.reference for one in uncharged_interest(customer, issuer, day("2025-10-01"))} == {
        "FV/2025/00001"
    }


def test_a_person_with_a_nip_pays_the_rate_between_businesses(issuer):
    customer = make_customer(nip="9999999999")
    invoice(issuer, customer, "1000")

    assert interest(issuer, customer, "2025-08-19") == "0.42"


@pytest.mark.parametrize("mistake", ["write-off", "plan", "opening balance", "payment"])
def test_an_undone_entry_leaves_arrears_and_interest_as_they_were(
    issuer, customer, clerk, set_today, mistake
):
    original, on = invoice(issuer, customer, "1000"), day("2025-08-20")
    page = "billing_ledgerentry_reversal"
    if mistake == "write-off":
        made = give_up(original, on, "300")
    elif mistake == "plan":
        made = agree_instalments(
            entry=original.ledger_entry, count=3, first_due_on=day("2025-10-01"), today=on
        )
        page = "billing_ledgerentry_withdraw_plan"
    elif mistake == "payment":
        made = pay(issuer, customer, "700", on)
    else:
        made = record_opening_balance(
            customer=customer, issuer=issuer, amount=Decimal(500), day=on, due_on=day("2025-01-10")
        )
    pay(issuer, customer, "400", "2025-08-25")
    set_today("2025-09-03")
    url = reverse(f"admin:{page}", args=[made.pk])
    assert url in clerk.get(reverse("admin:billing_ledgerentry_account", args=[customer.pk])).text

    clerk.post(url, {"reason": "Pomyłka"})

    # 1000 × 10.5% × 7 / 365, and 600 for 9 days.
    assert (owed(customer), interest(issuer, customer, "2025-09-03")) == ([("2025-08-18", "600.00")], "3.56")


def test_an_undone_payout_waits_again_and_settles_nothing(issuer, customer, clerk, set_today):
    pay(issuer, customer, "100")
    refund = ask_refund(customer=customer, issuer=issuer, today=day("2025-08-11"))
    pay_refund(refund=refund, today=day("2025-08-12"))
    invoice(issuer, customer, "60", "2025-08-13")
    set_today("2025-08-14")

    for _ in range(2):
        clerk.post(reverse("admin:billing_refund_unpay", args=[refund.pk]), {"reason": "Nie ten zwrot"})

    assert [one.amount for one in customer.refunds.filter(state="asked")] == [100]
    assert owed(customer) == [("2025-08-10", "-100.00"), ("2025-08-27", "60.00")]
    assert faults() == []


def test_a_withdrawn_reminder_is_not_sent_and_leads_to_no_demand(issuer, customer):
    invoice(issuer, customer, "1000")
    [letter] = write_letters(customer_ids=[customer.pk], today=day("2025-08-25"))

    assert withdraw_letter(letter=letter, today=day("2025-08-25"))

    assert not Delivery.objects.filter(letter=letter).exists()
    assert [one.kind for one in write_letters(customer_ids=[customer.pk], today=day("2025-09-10"))] == [
        "reminder"
    ]
    with pytest.raises(Refusal, match="already withdrawn"):
        withdraw_letter(letter=letter, today=day("2025-09-10"))


def test_late_facts_leave_a_closed_month_as_it_was(issuer, customer):
    give_up(invoice(issuer, customer, "1000"), "2025-08-25", "800")
    close_month(issuer=issuer, month=day("2025-08-01"), today=day("2025-09-05"))

    pay(issuer, customer, "500", "2025-09-05", paid_on=day("2025-08-10"))
    record_opening_balance(
        customer=customer, issuer=issuer, amount=Decimal(50), day=day("2025-08-28"), due_on=day("2025-08-28")
    )

    assert (owed(customer, "2025-08-31"), owed(customer)) == (
        [("2025-08-18", "200.00")],
        [("2025-08-28", "50.00")],
    )
    late = customer.ledger_entries.filter(booked_on="2025-09-01").order_by("pk")
    assert list(late.values_list("kind", "amount")) == [
        ("payment", -500),
        ("write_back", 300),
        ("opening", 50),
    ]


def test_a_refund_whose_payment_was_reversed_does_not_go_to_the_bank(issuer, customer):
    payment = pay(issuer, customer, "100")
    ask_refund(customer=customer, issuer=issuer, account=OWN_ACCOUNT, today=day("2025-08-11"))
    reverse_entry(entry=payment, reason="Cudza wpłata", today=day("2025-08-12"))

    with pytest.raises(Refusal, match="No refund"):
        order_refunds(issuer=issuer, today=day("2025-08-12"))


@pytest.mark.parametrize(
    ("paid", "written_off", "absorbed"), [("100", True, "900,00"), ("400", False, "600,00")]
)
def test_a_lowering_offers_back_only_what_was_overpaid(issuer, customer, paid, written_off, absorbed):
    original = invoice(issuer, customer, "1000")
    pay(issuer, customer, paid)
    if written_off:
        give_up(original, "2025-09-01")

    text = pdf_text(pdf_of(corrected(original, "100", "2025-09-02")))

    assert f"Z tej kwoty {absorbed} zł" in text
    assert ("zwrot" in text) == (paid == "400")
