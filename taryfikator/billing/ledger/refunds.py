"""An overpayment is asked back, set aside, and then paid out."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max

from taryfikator.billing.ledger.allocating import (
    allocate,
    awaiting_refund,
    lock_accounts,
    settle,
    store_allocations,
)
from taryfikator.billing.ledger.balances import OpenItem, open_items_of, total_of
from taryfikator.billing.ledger.entries import add_entry, check_amount
from taryfikator.billing.ledger.models import Allocation, LedgerEntry, Refund
from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import clean_account
from taryfikator.common.messages import msg
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


def _credits(customer_id: int, issuer_id: int) -> list[OpenItem]:
    return [item for item in open_items_of(customer_id, issuer_id) if item.amount < 0]


def refundable(customer: Customer, issuer: Company) -> Decimal:
    reserved = awaiting_refund([customer.pk]).get((customer.pk, issuer.pk), ZERO)
    return max(ZERO, -total_of(_credits(customer.pk, issuer.pk)) - reserved)


def _check_covered(amount: Decimal, overpayment: Decimal) -> None:
    if not overpayment or amount > overpayment:
        raise Refusal(
            "invalid_input", msg("The overpayment that can be refunded is %(amount)s zł.", amount=overpayment)
        )


@transaction.atomic
def ask_refund(
    *, customer: Customer, issuer: Company, today: date, amount: Decimal | None = None, account: str = ""
) -> Refund:
    """With no amount, of the whole overpayment."""
    lock_accounts([customer.pk])
    overpayment = refundable(customer, issuer)
    amount = overpayment if amount is None else amount
    _check_covered(amount, overpayment)
    check_amount(amount)
    return Refund.objects.create(
        customer=customer,
        issuer=issuer,
        amount=amount,
        account=account and clean_account(account),
        asked_on=today,
    )


def _lock_waiting(refund: Refund) -> None:
    lock_accounts([refund.customer_id])
    refund.refresh_from_db()
    if refund.state != Refund.State.ASKED:
        raise Refusal("invalid_input", msg("This refund is already paid out or withdrawn."))


@transaction.atomic
def pay_refund(*, refund: Refund, today: date, user: Any = None) -> LedgerEntry:
    _lock_waiting(refund)
    credits = _credits(refund.customer_id, refund.issuer_id)
    _check_covered(refund.amount, ZERO - total_of(credits))
    entry = add_entry(
        refund.customer_id,
        refund.issuer_id,
        LedgerEntry.Kind.REFUND,
        refund.amount,
        today,
        refund.account,
        user,
    )
    undone = Allocation.objects.filter(credit__in=[item.entry for item in credits], amount__lt=0)
    day = max(today, undone.aggregate(last=Max("day"))["last"] or today)
    store_allocations(
        [
            settle(entry, item.entry, amount, max(day, item.entry.booked_on))
            for item in credits
            if (amount := min(entry.remaining, -item.amount))
        ]
    )
    refund.state, refund.entry = Refund.State.PAID, entry
    refund.save()
    return entry


@transaction.atomic
def cancel_refund(*, refund: Refund, today: date) -> None:
    _lock_waiting(refund)
    refund.state = Refund.State.CANCELLED
    refund.save()
    allocate([refund.customer_id], not_before=today)
