"""Turning transfers into payments, automatically or by a clerk's choice."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.bank.matching import Matcher
from taryfikator.billing.bank.refunds import mark_refund, refund_paid_by
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.entries import Payment, record_payments
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.bulk import insert_rows, new, update_rows
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.models import Customer

State = BankTransfer.State


@transaction.atomic
def match_transfers(*, transfer_ids: Sequence[int], today: date, user: Any = None) -> None:
    due = BankTransfer.objects.filter(pk__in=transfer_ids, state__in=[State.NEW, State.OUTGOING], refund=None)
    locked = list(due.order_by("pk").select_for_update(of=["self"]).select_related("issuer"))
    transfers = [one for one in locked if one.state == State.NEW]
    outgoing = [one for one in locked if one.state == State.OUTGOING]
    refunded = {refund.customer_id for one in outgoing if (refund := refund_paid_by(one))}
    matcher = Matcher(transfers)
    matches = [matcher.match(transfer) for transfer in transfers]
    lock_accounts({match.customer.pk for match in matches if match.customer} | refunded)
    for transfer in outgoing:
        mark_refund(transfer=transfer, today=today, user=user)
    payments = {}
    for transfer, match in zip(transfers, matches, strict=True):
        if match.customer:
            payments[transfer.pk] = _payment(transfer, match.customer, transfer.amount, matcher, today)
        transfer.state = State.MATCHED if match.customer else State.WAITING
        transfer.method, transfer.doubt = match.method or "", match.doubt or ""
    _pay(payments, user)
    update_rows(transfers, ["state", "method", "doubt"])


def _payment(
    transfer: BankTransfer, customer: Customer, amount: Decimal, matcher: Matcher, today: date
) -> Payment:
    paid_on = min(transfer.day, today)
    return Payment(customer.pk, transfer.issuer_id, amount, paid_on, matcher.named(transfer), transfer.title)


def _pay(by_transfer: Mapping[int, Payment], user: Any) -> None:
    entry_ids = record_payments(payments=list(by_transfer.values()), user=user)
    insert_rows(
        [
            new(BankTransfer.payments.through, banktransfer_id=transfer_id, ledgerentry_id=entry_id)
            for transfer_id, entry_id in zip(by_transfer, entry_ids, strict=True)
        ]
    )


def _locked(transfer: BankTransfer, *states: str) -> BankTransfer:
    transfer = BankTransfer.objects.select_for_update().get(pk=transfer.pk)
    if transfer.state not in states:
        raise Refusal("invalid_input", msg("This transfer has already been dealt with."))
    return transfer


@transaction.atomic
def assign_transfer(
    *,
    transfer: BankTransfer,
    customer: Customer,
    today: date,
    amount: Decimal | None = None,
    user: Any = None,
) -> None:
    """A part leaves the rest in the queue, for another customer."""
    transfer = _locked(transfer, State.WAITING)
    left = transfer.unassigned()
    amount = left if amount is None else amount
    if amount > left:
        raise Refusal("invalid_input", msg("Only %(amount)s zł of this transfer is left.", amount=left))
    _pay({transfer.pk: _payment(transfer, customer, amount, Matcher([transfer]), today)}, user)
    transfer.state = State.MATCHED if amount == left else State.WAITING
    transfer.method = BankTransfer.Method.CLERK
    transfer.save()


@transaction.atomic
def dismiss_transfer(*, transfer: BankTransfer) -> None:
    BankTransfer.objects.filter(pk=_locked(transfer, State.WAITING).pk).update(state=State.DISMISSED)


@transaction.atomic
def requeue_transfer(*, transfer: BankTransfer) -> None:
    BankTransfer.objects.filter(pk=_locked(transfer, State.DISMISSED).pk).update(state=State.WAITING)


@transaction.atomic
def match_again(*, transfer: BankTransfer, today: date, user: Any = None) -> None:
    """For when what was missing has been entered: a refund, an account number, a KSeF number."""
    transfer = _locked(transfer, State.WAITING, State.OUTGOING)
    if not transfer.can_be_matched_again:
        raise Refusal("invalid_input", msg("This transfer has already been dealt with."))
    transfer.state, transfer.doubt = State.NEW if transfer.amount > 0 else State.OUTGOING, ""
    transfer.save(update_fields=["state", "doubt"])
    match_transfers(transfer_ids=[transfer.pk], today=today, user=user)
