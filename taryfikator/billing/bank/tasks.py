"""A statement file is uploaded, previewed, and then imported."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.bank import undoing  # noqa: F401  Workers find its job through this module.
from taryfikator.billing.bank.booking import match_transfers
from taryfikator.billing.bank.history import PURPOSE, names_an_amount
from taryfikator.billing.bank.locks import Imports, imports_now, lock_imports
from taryfikator.billing.bank.new_transfers import Screened, own_accounts, screen
from taryfikator.billing.bank.reading import check_size, is_statement, not_a_statement, read_statements
from taryfikator.billing.bank.statements import compact_account
from taryfikator.billing.ledger.transfers import BankTransfer, StatementFile
from taryfikator.common.admin.base import admin_url
from taryfikator.common.bulk import insert_rows
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.common.tables.headings import find_headings
from taryfikator.common.tables.remembering import remember, remembered


def _match(job: Job, transfer_ids: list[int]) -> None:
    match_transfers(
        transfer_ids=transfer_ids, today=date.fromisoformat(job.parameters["day"]), user=job.started_by
    )


MATCHING = JobKind("billing.match_transfers", _("Matching payments"), _match, chunk_size=250, in_order=True)


def upload_statements(*, name: str, content: bytes, user: Any = None) -> StatementFile:
    """A table whose headings are new to us is kept with no layout, until `choose_columns` gives it one."""
    check_size(content)
    layout = None
    if is_statement(content):
        read_statements(content)
    else:
        layout = _remembered_layout(content)
    return StatementFile.objects.create(name=name[-200:], content=content, uploaded_by=user, layout=layout)


def _remembered_layout(content: bytes) -> dict[str, Any] | None:
    try:
        headings = find_headings(content)
    except Refusal as refusal:
        raise Refusal.of_all([not_a_statement(), refusal]) from None
    if (mapping := remembered(PURPOSE, headings)) is None:
        return None
    # Two accounts at one bank have the same headings, but the letterhead may say which this is.
    letterhead = compact_account("".join(str(cell) for row in headings.above for cell in row.cells))
    named = [account for account in own_accounts() if account in letterhead]
    return {"places": mapping.places, "account": named[0] if len(named) == 1 else mapping.options["account"]}


@transaction.atomic
def choose_columns(*, file: StatementFile, places: Mapping[str, int], account: str) -> None:
    """They are remembered only if the whole file reads by them."""
    lock_imports()
    file.refresh_from_db()
    if file.imported_on:
        raise Refusal("invalid_input", msg("This file is already imported."))
    if not names_an_amount(places):
        raise Refusal("invalid_input", msg("Choose either the amount, or the money in and out."))
    file.layout = {"places": places, "account": account}
    read_statements(bytes(file.content), file.layout)
    file.save(update_fields=["layout"])
    remember(purpose=PURPOSE, headings=find_headings(bytes(file.content)), places=places, account=account)


def import_statements(*, file: StatementFile, today: date, user: Any = None) -> StatementFile:
    """The file is read and screened before the lock is taken, and again if anything has changed meanwhile."""
    before, screened = _standing(file), _screened(file)
    with transaction.atomic():
        lock_imports()
        _layout, imports = now = _standing(file)
        if now != before:
            screened = _screened(file)
        # They would be skipped here as known, and then withdrawn there.
        if any(known.file_id in imports.being_undone for one in screened for known in one.repeated):
            text = msg(
                "This file repeats transfers of an import that is being undone. Book it when that has ended."
            )
            raise Refusal("busy", text)
        return _store(file, screened, today, user)


def _standing(file: StatementFile) -> tuple[object, Imports]:
    """What screening it depends on."""
    file.refresh_from_db()
    if file.imported_on:
        raise Refusal("invalid_input", msg("This file is already imported."))
    return file.layout, imports_now()


def _screened(file: StatementFile) -> list[Screened]:
    screened = screen(read_statements(bytes(file.content), file.layout))
    search_text = BankTransfer._meta.get_field("search_text")
    for transfer in (transfer for one in screened for transfer in one.new):
        transfer.file = file
        search_text.pre_save(transfer, add=True)
    return screened


def _store(file: StatementFile, screened: list[Screened], today: date, user: Any) -> StatementFile:
    transfers = [transfer for one in screened for transfer in one.new]
    insert_rows(transfers)
    new = [transfer.pk for transfer in transfers if transfer.state != BankTransfer.State.WAITING]
    file.imported_on, file.summary = today, [one.summary() for one in screened]
    file.job = start_job(MATCHING, new, user=user, page=admin_url(file), day=today.isoformat())
    file.save(update_fields=["imported_on", "summary", "job"])
    return file
