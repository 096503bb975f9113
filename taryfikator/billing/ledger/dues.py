"""What a customer has to pay each company, and how."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.billing.documents.payment_qr import payment_text, qr_svg
from taryfikator.billing.documents.transfer_titles import ksef_titles
from taryfikator.billing.ledger.accounts import Account, accounts_of
from taryfikator.billing.ledger.balances import OpenItem, total_of
from taryfikator.billing.ledger.refunds import refundable
from taryfikator.customers.models import Customer


class Due(NamedTuple):
    account: Account
    debts: list[OpenItem]
    amount: Decimal
    overdue: Decimal
    refundable: Decimal
    title: str

    @property
    def title_to_type(self) -> str:
        """A business names its invoices' KSeF numbers, which are too long for the code."""
        entries = dict.fromkeys(item.entry for item in self.debts)
        titles = ksef_titles([one.document_id for one in entries if one.document_id])
        named = (titles.get(one.document_id or 0, one.reference) for one in entries)
        return " ".join(named) if titles else self.title

    @property
    def qr(self) -> str:
        issuer, pay_to = self.account.issuer, self.account.pay_to
        return qr_svg(
            payment_text(
                nip=issuer.nip, account=pay_to, amount=self.amount, name=issuer.name, title=self.title
            )
        )


def dues_of(customer: Customer, today: date) -> list[Due]:
    dues = []
    for account in accounts_of(customer):
        debts = [item for item in account.items if item.amount > 0]
        overdue = total_of(item for item in debts if item.days_overdue(today))
        numbers = {item.entry.reference for item in debts}
        # The code's title is too short for several numbers. A payment that names none settles the oldest debts.
        title = (numbers.pop() if len(numbers) == 1 else "") or customer.number
        dues.append(
            Due(account, debts, total_of(debts), overdue, refundable(customer, account.issuer), title)
        )
    return dues
