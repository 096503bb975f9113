"""What a household owes, worked out the slow way: one day at a time, with no code of the product's."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

RATES = {
    date(2025, 7, 3): "10.5",
    date(2025, 9, 4): "10.25",
    date(2025, 10, 9): "10",
    date(2025, 11, 6): "9.75",
    date(2025, 12, 4): "9.5",
    date(2026, 3, 5): "9.25",
}


@dataclass
class Debt:
    invoice: int
    issued_on: date
    due_on: date
    amount: Decimal
    paid: list = field(default_factory=list)
    written_off: Decimal = Decimal(0)
    plans: list = field(default_factory=list)

    def parts(self, day):
        """Due dates and amounts on that morning."""
        left = self.amount - self.written_off - sum(amount for on, amount in self.paid if on < day)
        schedule = [instalments for on, instalments in self.plans if on < day]
        parts = []
        for due_on, amount in reversed([(self.due_on, self.amount), *(schedule[-1] if schedule else [])]):
            parts.append((due_on, min(left, amount)))
            left -= parts[-1][1]
        return [part for part in parts if part[1]]

    @property
    def left(self):
        return sum(amount for _, amount in self.parts(date.max))


class Account:
    """`story` is the true facts in the order of their days: each a kind, a day and its details."""

    def __init__(self, story):
        self.debts, self.credit = [], Decimal(0)
        for kind, day, *details in story:
            if kind == "document":
                self._document(day, *details)
        for kind, day, *details in story:
            if kind != "document":
                getattr(self, f"_{kind}")(day, *details)
            while self.credit and (parts := self.open_parts(day)):
                _, place, amount = parts[0]
                self._pay(self.debts[place], amount, day)

    def _document(self, day, invoice, due_on, amount):
        """A lowering was never due: it comes off the invoice's latest debts."""
        if amount > 0:
            self.debts.append(Debt(invoice, day, due_on, amount))
        for debt in reversed(self.debts):
            if debt.invoice == invoice and amount < 0:
                taken = min(debt.amount, -amount)
                debt.amount, amount = debt.amount - taken, amount + taken

    def _pay(self, debt, most, day):
        amount = min(most, self.credit)
        debt.paid.append((day, amount))
        self.credit -= amount

    def _payment(self, day, amount, invoice):
        self.credit += amount
        named = [debt for debt in self.debts if debt.invoice == invoice and debt.issued_on <= day]
        for debt in named:
            self._pay(debt, debt.left, day)
        for debt in named:
            debt.written_off -= (recovered := min(debt.written_off, self.credit))
            self._pay(debt, recovered, day)

    def _original(self, invoice):
        return next(debt for debt in self.debts if debt.invoice == invoice)

    def _write_off(self, day, invoice, amount):
        debt = self._original(invoice)
        debt.written_off += min(amount, debt.left)

    def _plan(self, day, invoice, instalments):
        self._original(invoice).plans.append((day, instalments))

    def _refund(self, day, amount):
        """What a later correction shows was not there to return is owed, with no interest."""
        covered = min(amount, self.credit)
        self.credit -= covered
        if amount > covered:
            self.debts.append(Debt(None, day, day, amount - covered))

    def open_parts(self, day):
        return sorted(
            (due_on, place, amount)
            for place, debt in enumerate(self.debts)
            if debt.issued_on <= day
            for due_on, amount in debt.parts(day + timedelta(days=1))
        )

    @property
    def balance(self):
        return sum(debt.left for debt in self.debts) - self.credit

    def interest(self, until):
        """The sum over all days of the late amount times the yearly per cent, so that nothing is rounded."""
        total, day = Decimal(0), min(RATES)
        while (day := day + timedelta(days=1)) <= until:
            rate = Decimal(RATES[max(start for start in RATES if start <= day)])
            for debt in self.debts:
                if debt.invoice is not None:
                    total += rate * sum(amount for due_on, amount in debt.parts(day) if due_on < day)
        return total
