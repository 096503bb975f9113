"""Refunds go to the bank in a file, and the statement says that they were paid."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from taryfikator.billing.bank.elixir import order_line
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.closing import first_open_days
from taryfikator.billing.ledger.models import Refund
from taryfikator.billing.ledger.references import squeezed
from taryfikator.billing.ledger.refunds import is_covered, pay_refund, undo_payout
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt, RefundOrder
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.models import Company

# The customer reads it on their statement, so it is Polish.
TITLE = "Zwrot nadpłaty"
# How long before or after the bank's day a clerk may have marked the same refund by hand.
DAYS_APART = 14


def refunds_to_order() -> QuerySet[Refund]:
    standing = RefundOrder.objects.filter(withdrawn_on=None)
    return Refund.objects.filter(state=Refund.State.ASKED).exclude(orders__in=standing).order_by("pk")


@transaction.atomic
def order_refunds(*, issuer: Company, today: date, user: Any = None) -> RefundOrder:
    """All that wait, are still covered, have an account and are in no other file."""
    waiting = refunds_to_order().filter(issuer=issuer).exclude(account="")
    locked = set(waiting.values_list("customer", flat=True))
    lock_accounts(locked)
    refunds = [one for one in waiting if one.customer_id in locked and is_covered(one)]
    if not refunds:
        raise Refusal("invalid_input", msg("No refund with a bank account is waiting to be sent."))
    if not issuer.bank_account:
        raise Refusal("invalid_input", msg("Enter the company's bank account first."))
    order = RefundOrder.objects.create(issuer=issuer, made_on=today, made_by=user)
    order.refunds.set(refunds)
    return order


def order_file(order: RefundOrder, today: date) -> bytes:
    """Only what is still to be paid, so that a second download pays nobody twice."""
    refunds = order.refunds.filter(state=Refund.State.ASKED).select_related("customer").order_by("pk")
    if order.withdrawn_on or not refunds:
        raise Refusal("invalid_input", msg("This file is withdrawn, or has nothing left to pay."))
    if uncovered := [str(one.customer) for one in refunds if not is_covered(one)]:
        text = msg(
            "The overpayment no longer covers the refund to: %(customers)s. Withdraw this file, and make another.",
            customers=", ".join(uncovered),
        )
        raise Refusal("invalid_input", text)
    return b"".join(
        order_line(
            day=today,
            amount=one.amount,
            our_account=order.issuer.bank_account,
            our_name=_name_and_address(order.issuer),
            their_account=one.account,
            their_name=_name_and_address(one.customer),
            title=[TITLE, f"nr odbiorcy {one.customer.number}"],
        )
        for one in refunds
    )


def _name_and_address(party: Any) -> list[str]:
    return [party.name, party.street[:35], f"{party.postcode} {party.city}"]


def withdraw_order(*, order: RefundOrder, today: date) -> None:
    """Its unpaid refunds can then go into another."""
    RefundOrder.objects.filter(pk=order.pk, withdrawn_on=None).update(withdrawn_on=today)


def _is_for(transfer: BankTransfer, refund: Refund) -> bool:
    if transfer.party_account and refund.account:
        return transfer.party_account == refund.account
    return squeezed(transfer.title).endswith(squeezed(f"{TITLE} nr odbiorcy {refund.customer.number}"))


def refund_paid_by(transfer: BankTransfer) -> Refund | None:
    """One that waits, or one that a clerk has lately marked by hand."""
    around = [date.fromordinal(transfer.day.toordinal() + days) for days in (-DAYS_APART, DAYS_APART)]
    open_to_it = Q(state=Refund.State.ASKED) | Q(state=Refund.State.PAID, entry__value_on__range=around)
    refunds = Refund.objects.filter(
        open_to_it,
        issuer=transfer.issuer_id,
        amount=-transfer.amount,
        asked_on__lte=transfer.day,
        transfers=None,
    )
    fitting = [one for one in refunds.select_related("customer").order_by("pk") if _is_for(transfer, one)]
    named = [one for one in fitting if squeezed(transfer.title).endswith(squeezed(one.customer.number))]
    return next(iter(named or fitting), None)


def mark_refund(*, transfer: BankTransfer, today: date, user: Any = None) -> None:
    """The caller holds the outgoing transfer's lock."""
    refund = refund_paid_by(transfer)
    method = BankTransfer.Method.CLERK
    if refund and refund.state == Refund.State.ASKED:
        day = max(min(transfer.day, today), first_open_days().get(transfer.issuer_id, date.min))
        try:
            pay_refund(refund=refund, today=day, user=user)
            method = BankTransfer.Method.PAYER
        except Refusal:
            refund = None
    if refund:
        transfer.state, transfer.refund, transfer.method, transfer.doubt = (
            transfer.State.OUTGOING,
            refund,
            method,
            "",
        )
    elif squeezed(transfer.title).startswith(squeezed(f"{TITLE} nr odbiorcy")):
        transfer.state, transfer.doubt = transfer.State.WAITING, Doubt.REFUND
    transfer.save(update_fields=["state", "refund", "method", "doubt"])


def unmark_refund(*, transfer: BankTransfer, reason: str, today: date, user: Any = None) -> None:
    """A refund that the transfer marked waits again. One that a clerk had marked stays paid."""
    refund, is_by_clerk = transfer.refund, transfer.method == transfer.Method.CLERK
    transfer.refund, transfer.method = None, ""
    transfer.save(update_fields=["refund", "method"])
    if refund and refund.state == Refund.State.PAID and not is_by_clerk:
        undo_payout(refund=refund, reason=reason, today=today, user=user)
