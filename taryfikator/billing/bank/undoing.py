"""The way back from booking a transfer, and from importing a file."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.bank.new_transfers import screen
from taryfikator.billing.bank.reading import read_statements
from taryfikator.billing.bank.refunds import unmark_refund
from taryfikator.billing.bank.tasks import lock_imports
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.entries import reverse_entry
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

State = BankTransfer.State


def _standing_payments(transfer: BankTransfer) -> list[LedgerEntry]:
    return list(transfer.payments.filter(reversal=None).order_by("pk"))


def _unbook(transfers: Sequence[BankTransfer], reason: str, today: date, user: Any) -> None:
    payments = [payment for transfer in transfers for payment in _standing_payments(transfer)]
    refunding = [transfer for transfer in transfers if transfer.refund]
    lock_accounts({one.customer_id for one in (*payments, *(each.refund for each in refunding)) if one})
    for transfer in refunding:
        unmark_refund(transfer=transfer, reason=reason, today=today, user=user)
    for payment in payments:
        reverse_entry(entry=payment, reason=reason, today=today, user=user)


@transaction.atomic
def unbook_transfer(*, transfer: BankTransfer, reason: str, today: date, user: Any = None) -> None:
    """An incoming one returns to the queue."""
    transfer = BankTransfer.objects.select_for_update().get(pk=transfer.pk)
    if not (transfer.refund_id or _standing_payments(transfer)):
        raise Refusal("invalid_input", msg("Nothing is booked from this transfer."))
    _unbook([transfer], reason, today, user)


@transaction.atomic
def withdraw_import(*, file: StatementFile, reason: str, today: date, user: Any = None) -> None:
    """The books are then as if this file had never come, so a transfer that a later file repeats passes to that one."""
    lock_imports()
    file.refresh_from_db()
    if not file.imported_on or file.withdrawn_on:
        raise Refusal("invalid_input", msg("This file is not imported, or its import is already undone."))
    list(file.transfers.order_by("pk").select_for_update().values_list("pk"))
    later = StatementFile.objects.filter(imported_on__gte=file.imported_on, withdrawn_on=None).exclude(
        pk=file.pk
    )
    for other in later.defer("content").order_by("pk"):
        if any(one["duplicates"] for one in other.summary) and other.content:
            screened = screen(read_statements(bytes(other.content), other.layout))
            repeated = [one.pk for statement in screened for one in statement.repeated]
            file.transfers.filter(pk__in=repeated).update(file=other)
    _unbook(list(file.transfers.order_by("pk")), reason, today, user)
    file.transfers.update(state=State.WITHDRAWN)
    file.withdrawn_on = today
    file.save(update_fields=["withdrawn_on"])


@transaction.atomic
def discard_upload(*, file: StatementFile) -> None:
    lock_imports()
    if not StatementFile.objects.filter(pk=file.pk, imported_on=None).delete()[0]:
        raise Refusal("invalid_input", msg("This file is already imported."))
