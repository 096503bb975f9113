"""An overpayment is asked back, set aside, and then paid out."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.ledger.allocating import (
    allocate,
    awaiting_refund,
    lock_accounts,
)
from taryfikator.billing.ledger.balances import OpenItem, open_items_of, total_of
from taryfikator.billing.ledger.entries import add_entry, check_amount, reverse_entry
from taryfikator.billing.ledger.models import LedgerEntry, Refund
from taryfikator.billing.ledger.reworking import check_not_held, is_held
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
    free = -total_of(_credits(customer.pk, issuer.pk)) - reserved
    return free if free > 0 and not is_held(customer.pk, issuer.pk) else ZERO


def is_covered(refund: Refund) -> bool:
    """A reversal or a correction may have taken the overpayment away since it was asked for."""
    account = refund.customer_id, refund.issuer_id
    reserved = awaiting_refund([refund.customer_id]).get(account, ZERO)
    return reserved <= -total_of(_credits(*account)) and not is_held(*account)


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
    check_not_held(customer.pk, issuer.pk)
    overpayment = refundable(customer, issuer)
    amount = overpayment if amount is None else amount
    _check_covered(amount, overpayment)
    check_amount(amount)
    refund = Refund.objects.create(
        customer=customer,
        issuer=issuer,
        amount=amount,
        account=account and clean_account(account),
        asked_on=today,
    )
    allocate([customer.pk], not_before=today)
    return refund


def _lock_waiting(refund: Refund) -> None:
    lock_accounts([refund.customer_id])
    refund.refresh_from_db()
    if refund.state != Refund.State.ASKED:
        raise Refusal("invalid_input", msg("This refund is already paid out or withdrawn."))


@transaction.atomic
def pay_refund(*, refund: Refund, today: date, user: Any = None) -> LedgerEntry:
    _lock_waiting(refund)
    check_not_held(refund.customer_id, refund.issuer_id)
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
    refund.state, refund.entry = Refund.State.PAID, entry
    refund.save()
    allocate([refund.customer_id])
    entry.refresh_from_db(fields=["remaining"])
    return entry


@transaction.atomic
def undo_payout(*, refund: Refund, reason: str, today: date, user: Any = None) -> Refund:
    """For one that was marked as paid out by mistake. It waits again, as a new request."""
    lock_accounts([refund.customer_id])
    refund.refresh_from_db()
    if refund.state != Refund.State.PAID or refund.entry is None:
        raise Refusal("invalid_input", msg("This refund is not paid out."))
    if refund.transfers.exists():
        raise Refusal(
            "invalid_input",
            msg("A statement shows that this refund left the bank. Undo it on that transfer's page."),
        )
    # First, so that the money settles nothing in between.
    waiting = Refund.objects.create(
        **{name: getattr(refund, name) for name in ("customer", "issuer", "amount", "account", "asked_on")}
    )
    reverse_entry(entry=refund.entry, reason=reason, today=today, user=user)
    # The bank may already have its order, which must not be given twice.
    waiting.orders.set(refund.orders.all())
    refund.orders.clear()
    return waiting


@transaction.atomic
def cancel_refund(*, refund: Refund, today: date) -> None:
    _lock_waiting(refund)
    if refund.orders.filter(withdrawn_on=None).exists():
        raise Refusal(
            "invalid_input", msg("This refund is in a file for the bank. Withdraw that file first.")
        )
    refund.state = Refund.State.CANCELLED
    refund.save()
    allocate([refund.customer_id], not_before=today)
