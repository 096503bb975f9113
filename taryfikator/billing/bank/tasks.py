"""A statement file is uploaded, previewed, and then imported."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.bank.booking import match_transfers
from taryfikator.billing.bank.new_transfers import screen
from taryfikator.billing.bank.reading import read_statements
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.tariffs.models import Company


def _match(job: Job, transfer_ids: list[int]) -> None:
    match_transfers(
        transfer_ids=transfer_ids, today=date.fromisoformat(job.parameters["day"]), user=job.started_by
    )


MATCHING = JobKind("billing.match_transfers", _("Matching payments"), _match, chunk_size=50, in_order=True)


def upload_statements(*, name: str, content: bytes, user: Any = None) -> StatementFile:
    read_statements(content)
    return StatementFile.objects.create(name=name[-200:], content=content, uploaded_by=user)


@transaction.atomic
def import_statements(*, file: StatementFile, today: date, user: Any = None) -> StatementFile:
    # One import at a time, or two overlapping files would each find the same transfer new.
    list(Company.objects.filter(issues_invoices=True).order_by("pk").select_for_update(no_key=True))
    file.refresh_from_db()
    if file.imported_on:
        raise Refusal("invalid_input", msg("This file is already imported."))
    screened = screen(read_statements(bytes(file.content)))
    transfers = [transfer for one in screened for transfer in one.new]
    for transfer in transfers:
        transfer.file = file
    BankTransfer.objects.bulk_create(transfers, batch_size=1000)
    new = [transfer.pk for transfer in transfers if transfer.state == BankTransfer.State.NEW]
    file.imported_on, file.summary = today, [one.summary() for one in screened]
    file.job = start_job(MATCHING, new, user=user, page=admin_url(file), day=today.isoformat())
    file.save(update_fields=["imported_on", "summary", "job"])
    return file
