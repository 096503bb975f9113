import io
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import Sum
from django.urls import reverse
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from taryfikator.billing.arrears.notes import issue_interest_note
from taryfikator.billing.ledger.admin import account_url
from taryfikator.billing.ledger.balances import balance_of
from taryfikator.billing.ledger.entries import reverse_entry, write_off
from taryfikator.billing.ledger.models import Allocation, InheritedAccount, LedgerEntry
from taryfikator.billing.ledger.refunds import ask_refund, pay_refund
from taryfikator.billing.models import Document, Line, NumberSeries, Settlement, StoredPdf
from taryfikator.billing.printing.pdfs import pdf_of
from taryfikator.billing.verifying.models import Verification
from taryfikator.common import triggers
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import add_months, month_of
from tests.factories import bill, correct, draft, faults, household, issue, make_contract, make_customer, read
from tests.paying import corrected, imported, invoice, mt940, owed, pay


@pytest.fixture
def books(issuer):
    contract = household(issuer)
    read(contract, "2025-08-31", all_day=1400)
    read(contract, "2025-09-30", all_day=1500)
    documents = bill("2025-09-30")
    pay(issuer, contract.customer, "100", on="2025-10-01")
    assert faults() == []
    return documents


def august(model, **conditions):
    return model.objects.filter(start="2025-08-01", **conditions)


def lose_august():
    document = august(Document).get()
    entry = document.ledger_entry
    Allocation.objects.filter(debit=entry).delete()
    entry.delete()
    document.delivery.delete()
    document.delete()


def alter_usage():
    settlement = august(Settlement).get()
    settlement.inputs["usage"]["kwh"]["all_day"] = "201"
    settlement.save()


def alter_pdf():
    pdf_of(august(Document).get())
    with StoredPdf.objects.get().file.open("ab") as file:
        file.write(b" ")


def lose_pdf():
    pdf_of(august(Document).get())
    StoredPdf.objects.get().file.storage.delete(StoredPdf.objects.get().file.name)


DAMAGE = {
    "a lost document": (lose_august, {"numbers", "days", "ledger", "settling"}),
    "a lost last number": (lambda: NumberSeries.objects.update(last_number=4), {"numbers"}),
    "another number": (lambda: august(Document).update(number="FV/7"), {"numbers"}),
    "a line's amount": (lambda: august(Line, code="quality").update(amount=1), {"lines", "recompute"}),
    "a total": (lambda: august(Document).update(net=1, vat=1, gross=2), {"lines", "ledger", "vat"}),
    "an entry": (
        lambda: LedgerEntry.objects.filter(kind="document").update(amount=500),
        {"ledger", "settling"},
    ),
    "what is unsettled": (lambda: LedgerEntry.objects.update(remaining=0), {"ledger"}),
    "a day twice": (lambda: august(Settlement).update(start="2025-07-31"), {"days", "recompute"}),
    "a day skipped": (lambda: august(Settlement).update(start="2025-08-02"), {"days", "recompute"}),
    "the snapshot": (alter_usage, {"recompute"}),
    "an altered PDF": (alter_pdf, {"pdfs"}),
    "a lost PDF": (lose_pdf, {"pdfs"}),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_damage_is_caught(books, name):
    damage, checks = DAMAGE[name]
    connection.check_constraints()  # PostgreSQL alters no table that has checks pending.
    triggers.drop_all()
    damage()

    assert {check for check, _ in faults()} == checks | {"guards"}


def test_a_continued_series_starts_where_the_clerk_said(issuer):
    NumberSeries.objects.create(
        company=issuer, pattern="{number}", last_number=41, last_issued_on=date(2025, 6, 5)
    )
    household(issuer)
    bill()

    assert faults() == []


def test_the_command_and_the_home_page_tell_the_result(books, clerk):
    output = io.StringIO()
    call_command("verify", "--language=en", stdout=output)
    assert "in order" in output.getvalue()
    assert "in order" in clerk.get("/admin/").text

    NumberSeries.objects.update(last_number=9)
    with pytest.raises(SystemExit, match="2"):
        call_command("verify", "--language=en", stdout=output, stderr=output)

    assert "should hold numbers 1 to 9, but has 3" in output.getvalue()
    assert "faults found: 1" in clerk.get("/admin/").text


def test_random_bills_corrections_payments_reversals_and_refunds_keep_the_books_in_order(issuer):
    class Books(RuleBasedStateMachine):
        """One customer with a monthly contract and a half-yearly one on forecasts."""

        def __init__(self):
            super().__init__()
            self.savepoint = transaction.savepoint()
            self.customer = make_customer()
            self.contracts = [
                make_contract(
                    issuer,
                    start="2025-01-01",
                    customer=self.customer,
                    cycle=cycle,
                    contract={"forecasts": True},
                )
                for cycle in ("1m", "6m")
            ]
            self.contracts[1].expected_uses.create(valid_from=date(2025, 1, 1), annual_kwh=2000)
            self.days, self.today = [date(2024, 12, 31)], date(2025, 1, 1)
            for contract in self.contracts:
                read(contract, self.days[0], all_day=0)

        @initialize(months=st.integers(1, 5))
        def history(self, months):
            self.bill(months, 7)

        @rule(months=st.integers(1, 2), jitter=st.integers(0, 150))
        def bill(self, months, jitter):
            for _ in range(min(months, 13 - len(self.days))):
                self.days.append(month_of(add_months(self.days[-1], 1)).end)
                for contract in self.contracts:
                    read(contract, self.days[-1], all_day=200 * (len(self.days) - 1) + jitter)
            self.today = max(self.today, self.days[-1] + timedelta(days=1))
            issue(draft(self.days[-1]), on=self.today)

        @rule(place=st.integers(0, 23), jitter=st.integers(0, 150), issued=st.booleans())
        def correct(self, place, jitter, issued):
            month = len(self.days) - 1 - place // 2 % (len(self.days) - 1)
            read(self.contracts[place % 2], self.days[month], all_day=200 * month + jitter)
            run = correct()
            if issued:
                issue(run, on=self.today)

        @rule(grosze=st.integers(1, 90_000))
        def pay(self, grosze):
            pay(issuer, self.customer, Decimal(grosze).scaleb(-2), on=self.today)

        @rule(place=st.integers(0, 9))
        def reverse(self, place):
            entries = self.customer.ledger_entries.filter(
                kind__in=["payment", "refund"], reversal=None
            ).order_by("pk")
            if entries:
                reverse_entry(entry=entries[place % len(entries)], reason="próba", today=self.today)

        @rule(paid=st.booleans())
        def refund(self, paid):
            with suppress(Refusal):
                refund = ask_refund(customer=self.customer, issuer=issuer, today=self.today)
                if paid:
                    pay_refund(refund=refund, today=self.today)

        def teardown(self):
            try:
                assert faults() == []
                entries = self.customer.ledger_entries.exclude(kind="document")
                billed = Document.objects.filter(status="issued").aggregate(total=Sum("gross"))["total"]
                assert balance_of(self.customer) == (billed or 0) + sum(entry.amount for entry in entries)
            finally:
                transaction.savepoint_rollback(self.savepoint)

    run_state_machine_as_test(Books, settings=settings(max_examples=12, stateful_step_count=12))


def test_a_payment_above_its_transfer_is_caught(issuer):
    number = invoice(issuer, make_customer(), "100").number
    imported(mt940(("100.00", f"od: JAN; tyt.: {number}")))
    assert faults() == []
    connection.check_constraints()
    triggers.drop_all()

    LedgerEntry.objects.filter(kind="payment").update(amount=-1100, remaining=-1000)

    assert [text for check, text in faults() if check != "guards"] == [
        "The transfer of 100.00 zł on 2025-08-11 is booked as 1,100.00 zł."
    ]


def test_vat_that_misses_the_register_is_caught(books):
    connection.check_constraints()
    triggers.drop_all()

    august(Document).update(by_vat_rate=[["23", "1.00", "0.23"]])

    assert "vat" in dict(faults())


def test_a_wrong_interest_note_is_reported_with_its_page(issuer, clerk):
    customer = make_customer()
    invoice(issuer, customer, "1000")
    issue_interest_note(customer=customer, issuer=issuer, today=date(2025, 9, 3))

    pay(issuer, customer, "1000", "2025-09-04", paid_on=date(2025, 8, 15))

    assert faults() == [
        ("interest", "NOD/2025/00001 charges 4.60 zł of interest, but its days now give 0.00 zł.")
    ]
    page = clerk.get(admin_url(Verification.objects.get())).text
    assert reverse("admin:billing_arrearsletter_interest", args=[customer.pk, issuer.pk]) in page


def test_what_1_0_0_got_wrong_stays_until_a_clerk_mends_it(issuer, clerk, set_today, monkeypatch):
    """It left the lowering of a written-off invoice as an overpayment."""
    customer = make_customer()
    original = invoice(issuer, customer, "1000")
    write_off(entry=original.ledger_entry, reason="Nieściągalne", today=date(2025, 9, 1))
    with monkeypatch.context() as patch:
        patch.setattr("taryfikator.billing.ledger.posting.allocate", lambda customer_ids: None)
        last = corrected(original, "100", "2025-09-02").ledger_entry
    InheritedAccount.objects.create(customer=customer, issuer=issuer, last_entry=last.pk)

    invoice(issuer, customer, "50", "2025-09-03")
    pay(issuer, customer, "20", "2025-09-04")

    assert (balance_of(customer), list(dict(faults()))) == (-870, ["settling"])
    with pytest.raises(Refusal, match=f"customer {customer.number} .* work it out again"):
        ask_refund(customer=customer, issuer=issuer, today=date(2025, 9, 4))
    assert "will change by 900.00" in clerk.get(account_url(customer.pk)).text
    set_today("2025-09-05")
    clerk.post(reverse("admin:billing_ledgerentry_rework", args=[customer.pk]))
    assert (owed(customer), balance_of(customer, day=date(2025, 9, 4))) == ([("2025-09-17", "30.00")], -870)
    assert faults() == []
