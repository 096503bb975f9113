"""The way back from booking a transfer, and from importing a file."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.bank.locks import UNDOING_JOB, Imports, imports_now, lock_imports
from taryfikator.billing.bank.new_transfers import screen
from taryfikator.billing.bank.reading import read_statements
from taryfikator.billing.bank.refunds import unmark_refund
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.entries import reverse_entry
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.common.admin.base import admin_url
from taryfikator.common.bulk import among
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg

State = BankTransfer.State
# What fits in one short transaction.
MOST_TRANSFERS_AT_ONCE = 20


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


def withdraw_import(*, file: StatementFile, reason: str, today: date, user: Any = None) -> None:
    """The books are then as if this file had never come, so a transfer that a later file repeats passes to that one.

    A short file is undone at once, and a long one by a job. Either counts as withdrawn only when all of it is.
    """
    before = _imports_with(file)
    heirs = _heirs_of(file, before)
    with transaction.atomic():
        lock_imports()
        if (now := _imports_with(file)) != before:
            heirs = _heirs_of(file, now)
        list(file.transfers.order_by("pk").select_for_update().values_list("pk"))
        for heir_id, repeated in heirs.items():
            file.transfers.filter(pk__in=among(repeated)).update(file=heir_id)
        # Refunds first, before the payments that covered them are reversed.
        ordered = file.transfers.order_by(F("refund").asc(nulls_last=True), "pk")
        transfer_ids = list(ordered.values_list("pk", flat=True))
        if len(transfer_ids) <= MOST_TRANSFERS_AT_ONCE:
            _withdraw(transfer_ids, reason, today, user)
            file.withdrawn_on = today
            file.save(update_fields=["withdrawn_on"])
        else:
            given = {"file": file.pk, "reason": reason, "day": today.isoformat()}
            file.job = start_job(UNDOING, transfer_ids, user=user, page=admin_url(file), **given)
            file.save(update_fields=["job"])


def _imports_with(file: StatementFile) -> Imports:
    """Refuses unless this file's import stands."""
    imports = imports_now()
    file.refresh_from_db()
    if not file.imported_on or file.withdrawn_on:
        raise Refusal("invalid_input", msg("This file is not imported, or its import is already undone."))
    if file.pk in imports.being_undone:
        raise Refusal("busy", msg("This import is already being undone."))
    return imports


def _heirs_of(file: StatementFile, imports: Imports) -> dict[int, list[int]]:
    """By each later file, the earliest first, the transfers that it repeats."""
    later = StatementFile.objects.filter(imported_on__gte=file.imported_on, withdrawn_on=None)
    heirs = {}
    for other in later.exclude(pk__in={file.pk, *imports.being_undone}).defer("content").order_by("pk"):
        if any(one["duplicates"] for one in other.summary) and other.content:
            screened = screen(read_statements(bytes(other.content), other.layout))
            heirs[other.pk] = [one.pk for statement in screened for one in statement.repeated if one.pk]
    return heirs


def _withdraw(transfer_ids: Sequence[int], reason: str, today: date, user: Any) -> None:
    transfers = BankTransfer.objects.filter(pk__in=transfer_ids)
    _unbook(list(transfers.order_by("pk").select_for_update()), reason, today, user)
    transfers.update(state=State.WITHDRAWN)


def _withdraw_chunk(job: Job, transfer_ids: list[int]) -> None:
    _withdraw(
        transfer_ids, job.parameters["reason"], date.fromisoformat(job.parameters["day"]), job.started_by
    )


def _finish(job: Job) -> None:
    StatementFile.objects.filter(pk=job.parameters["file"]).update(withdrawn_on=job.parameters["day"])


UNDOING = JobKind(
    UNDOING_JOB,
    _("Undoing a statement's import"),
    _withdraw_chunk,
    chunk_size=100,
    in_order=True,
    finish=_finish,
)


@transaction.atomic
def discard_upload(*, file: StatementFile) -> None:
    lock_imports()
    if not StatementFile.objects.filter(pk=file.pk, imported_on=None).delete()[0]:
        raise Refusal("invalid_input", msg("This file is already imported."))
