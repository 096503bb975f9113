"""Two customers live the same story. One's clerk is prompt and never slips; the other's is late, slips and mends."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise

from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from taryfikator.billing.arrears.interest import sum_interest
from taryfikator.billing.arrears.notes import issue_interest_note, uncharged_interest
from taryfikator.billing.ledger.balances import balance_of, open_items_of, total_of
from taryfikator.billing.ledger.closing import close_month
from taryfikator.billing.ledger.entries import record_opening_balance, reverse_entry, write_off
from taryfikator.billing.ledger.instalments import agree_instalments, withdraw_plan
from taryfikator.billing.ledger.refunds import ask_refund, cancel_refund, pay_refund, refundable
from taryfikator.common.errors import Refusal
from taryfikator.common.periods import add_months, month_of
from tests.billing.account_model import Account
from tests.factories import correct, draft, faults, issue, make_contract, read
from tests.paying import corrected, pay

DAYS, PLACES = st.integers(1, 20), st.integers(0, 11)
AMOUNTS = st.integers(500, 20_000).map(lambda grosze: Decimal(grosze).scaleb(-2))
SLIPS = ("payment", "write-off", "plan", "opening balance", "note", "refund", "paid refund", "reading")


def uses(readings):
    return {(end, readings[end] - readings[start]) for start, end in pairwise(sorted(readings))}


class Twins(RuleBasedStateMachine):
    def __init__(self, issuer):
        super().__init__()
        self.savepoint, self.issuer = transaction.savepoint(), issuer
        self.contracts = [make_contract(issuer) for _ in range(2)]
        self.prompt, self.late = self.customers = [one.customer for one in self.contracts]
        self.invoices = {one: [] for one in self.customers}
        self.readings, self.today = {date(2025, 6, 30): 0}, date(2025, 7, 31)
        self.story, self.untyped, self.unmended, self.is_misread = [], [], [], False
        self.uses_billed = set()
        self.read_both(date(2025, 6, 30), 0)

    def wait(self, days):
        self.today += timedelta(days=days)

    def read_both(self, day, state):
        self.readings[day] = state
        self.uses_billed |= uses(self.readings)
        for contract in self.contracts:
            read(contract, day, all_day=state)

    def issue_all(self, run):
        for one in issue(run, on=self.today):
            invoices = self.invoices[one.customer]
            if not one.corrects:
                invoices.append(one)
            if one.customer == self.prompt:
                self.story.append(
                    ("document", self.today, invoices.index(one.corrects or one), one.due_on, one.gross)
                )

    def entry(self, customer, place):
        invoices = self.invoices[customer]
        return customer.ledger_entries.get(document=invoices[place % len(invoices)])

    @initialize()
    def start(self):
        self.bill(1, 200)
        self.bill(1, 150)

    @precondition(lambda self: max(self.readings).month < 12)
    @rule(days=DAYS, kwh=st.integers(150, 400))
    def bill(self, days, kwh):
        self.mend_reading()
        last = max(self.readings)
        end = month_of(add_months(last, 1)).end
        self.read_both(end, self.readings[last] + kwh)
        self.today = max(self.today, end) + timedelta(days=days)
        self.issue_all(draft(end))

    @rule(days=DAYS, place=PLACES, lower=st.booleans())
    def correct_a_reading(self, days, place, lower):
        self.mend_reading()
        self.wait(days)
        day = sorted(self.readings)[1:][place % (len(self.readings) - 1)]
        # Returning a month to an earlier use mends a mistake, and the prompt clerk makes none.
        step = -1 if lower else 1
        state = self.readings[day] + (20 + len(self.story)) * step
        while (uses(self.readings | {day: state}) - uses(self.readings)) & self.uses_billed:
            state += step
        self.read_both(day, state)
        self.issue_all(correct())

    @rule(days=DAYS, amount=AMOUNTS, named=st.none() | PLACES)
    def pay(self, days, amount, named):
        self.wait(days)
        named = named and named % len(self.invoices[self.prompt])
        self.story.append(("payment", self.today, amount, named))
        enter = partial(self.enter_payment, amount=amount, paid_on=self.today, named=named)
        enter(self.prompt)
        self.untyped.append(enter)

    def enter_payment(self, customer, amount, paid_on, named):
        pays = [] if named is None else [self.entry(customer, named)]
        pay(self.issuer, customer, amount, self.today, paid_on=paid_on, pays=pays)

    @precondition(lambda self: self.untyped)
    @rule(place=PLACES)
    def type_a_payment(self, place):
        self.untyped.pop(place % len(self.untyped))(self.late)

    @rule(days=DAYS, place=PLACES, most=AMOUNTS)
    def write_off(self, days, place, most):
        """The late clerk may give up what is in fact paid."""
        self.mend_all()
        self.wait(days)
        for customer in self.customers:
            entry = self.entry(customer, place)
            if amount := min(most, entry.remaining):
                write_off(entry=entry, amount=amount, reason="próba", today=self.today)
                if customer == self.prompt:
                    self.story.append(("write_off", self.today, place % len(self.invoices[customer]), amount))

    @rule(days=DAYS, place=PLACES, count=st.integers(1, 3))
    def agree_a_plan(self, days, place, count):
        """Its amounts are what both sides signed, so the clerk catches up first."""
        self.catch_up()
        self.wait(days)
        if self.entry(self.prompt, place).remaining:
            for customer in self.customers:
                plan = self.plan(self.entry(customer, place), count)
            self.story.append(("plan", self.today, place % len(self.invoices[self.late]), plan.instalments))

    def plan(self, entry, count):
        first = self.today + timedelta(days=10)
        return agree_instalments(entry=entry, count=count, first_due_on=first, today=self.today)

    @rule(days=DAYS)
    def refund(self, days):
        self.catch_up()
        self.wait(days)
        if amount := refundable(self.prompt, self.issuer):
            for customer in self.customers:
                asked = ask_refund(customer=customer, issuer=self.issuer, amount=amount, today=self.today)
                pay_refund(refund=asked, today=self.today)
            self.story.append(("refund", self.today, amount))

    @rule()
    def close_last_month(self):
        with suppress(Refusal):
            close_month(issuer=self.issuer, month=add_months(self.today, -1), today=self.today)

    @rule(what=st.sampled_from(SLIPS), place=PLACES, amount=AMOUNTS)
    def slip(self, what, place, amount):
        with suppress(Refusal):
            if mend := self.slipped(what, self.entry(self.late, place), amount):
                self.unmended.append(mend)

    def slipped(self, what, entry, amount):
        """Gives the way back."""
        parties, earlier = {"customer": self.late, "issuer": self.issuer}, self.today - timedelta(days=9)
        if what == "reading":
            self.is_misread = True
            return self.misread(500)
        if what == "plan":
            return partial(withdraw_plan, plan=self.plan(entry, 2))
        if what == "note":
            note = issue_interest_note(**parties, today=self.today)
            return note and (lambda today: corrected(note, None, today))
        if what == "refund":
            return partial(cancel_refund, refund=ask_refund(**parties, today=self.today))
        if what == "paid refund":
            made = pay_refund(refund=ask_refund(**parties, today=self.today), today=self.today)
        elif what == "write-off":
            made = write_off(entry=entry, reason="próba", today=self.today)
        elif what == "payment":
            made = pay(self.issuer, self.late, amount, self.today, paid_on=earlier, pays=[entry])
        else:
            made = record_opening_balance(**parties, amount=amount - 100, day=earlier, due_on=earlier)
        return made and partial(reverse_entry, entry=made, reason="próba")

    def misread(self, kwh):
        last = max(self.readings)
        read(self.contracts[1], last, all_day=self.readings[last] + kwh)
        self.issue_all(correct(contract=self.contracts[1]))

    def mend_reading(self):
        if self.is_misread:
            self.misread(0)
            self.is_misread = False

    @rule(days=DAYS)
    def lower_by_mistake_and_mend(self, days):
        """Mended before the customer acts on it; after that, the rest rightly gets a new term."""
        self.catch_up()
        self.wait(1)
        self.misread(-40)
        self.wait(days)
        self.misread(0)

    @precondition(lambda self: self.unmended)
    @rule(days=DAYS, place=PLACES)
    def mend(self, days, place):
        self.wait(days)
        self.unmended.pop(place % len(self.unmended))(today=self.today)

    def mend_all(self):
        self.mend_reading()
        while self.unmended:
            self.mend(0, 0)

    def catch_up(self):
        while self.untyped:
            self.type_a_payment(-1)
        self.mend_all()

    def standing(self, customer):
        debts = Counter()
        for item in open_items_of(customer):
            debts[item.due_on] += max(item.amount, 0)
        accruals = uncharged_interest(customer, self.issuer, self.today)
        interest = sum(one.principal * one.rate.price * one.period.days for one in accruals)
        return balance_of(customer), +debts, interest, sum_interest(accruals)

    def teardown(self):
        try:
            self.catch_up()
            self.wait(20)
            model, debts = Account(self.story), Counter()
            for due_on, _, amount in model.open_parts(self.today):
                debts[due_on] += amount
            prompt, late = map(self.standing, self.customers)
            assert prompt[:3] == (model.balance, debts, model.interest(self.today))
            assert late == prompt
            for day in set(self.late.ledger_entries.values_list("booked_on", flat=True)):
                items = open_items_of(self.late, day=day)
                assert total_of(items) == balance_of(self.late, day=day)
                assert all(0 < item.amount / item.entry.amount <= 1 for item in items)
            assert faults() == []
        finally:
            transaction.savepoint_rollback(self.savepoint)


def test_any_order_of_entry_and_any_mended_mistake_give_the_models_debts_and_interest(issuer):
    # Shrinking a failure would bill for many minutes.
    how = settings(max_examples=10, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Twins(issuer), settings=how)
