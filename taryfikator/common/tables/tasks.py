"""A long table is imported by two jobs. The first tries every row and stores none; the second stores them."""

import time
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from itertools import islice
from types import SimpleNamespace
from typing import IO, Any

import numpy as np
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.acts.models import Act
from taryfikator.common.acts.recording import adding_to, start_import
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.passes import report, start_pass
from taryfikator.common.tables.findings import Findings
from taryfikator.common.tables.models import TableUpload
from taryfikator.common.tables.reading import Record, Stream
from taryfikator.common.tables.sheets import Sheet, conflict_with

# Rows that are taken together at most. A sheet may want fewer.
BATCH = 2500
# Rows that go one by one share a transaction for this long, so that on SQLite a clerk's save gets in between.
SECONDS_HELD = 0.2


def path_of(sheet: type[Sheet]) -> str:
    return f"{sheet.__module__}.{sheet.__name__}"


def _sheet_of(upload: TableUpload) -> Sheet:
    """Looked up, not imported: the row may have come from a backup that someone else made."""
    known = Sheet.__subclasses__()
    for sheet in known:
        known += sheet.__subclasses__()
    return {path_of(sheet): sheet for sheet in known}[upload.sheet]()


@transaction.atomic
def check_table(*, sheet: type[Sheet], file: Any, user: Any, page_of: Callable[[int], str]) -> TableUpload:
    return check_upload(upload=TableUpload.keep(file, sheet=path_of(sheet)), user=user, page_of=page_of)


@transaction.atomic
def check_upload(*, upload: TableUpload, user: Any, page_of: Callable[[int], str]) -> TableUpload:
    upload.error, upload.findings = "", {}
    upload.job = _start(CHECK, upload, user, page=page_of(upload.pk))
    upload.save()
    return upload


@transaction.atomic
def store_table(*, upload_id: int, user: Any, about: str = "") -> None:
    upload = TableUpload.objects.select_for_update().get(pk=upload_id)
    if not upload.confirmed:
        upload.confirm(partial(_start, STORE, upload, user))
        TableUpload.objects.filter(pk=upload_id).update(findings={})
        start_import(upload.name, about, made_by=user, job=upload.job)


def _start(kind: JobKind, upload: TableUpload, user: Any, page: str) -> Job:
    return start_pass(kind, upload.pk, user=user, page=page, language=translation.get_language())


@contextmanager
def _as_the_clerk(job: Job) -> Iterator[None]:
    """In the clerk's language, and under the clerk's name in the history."""
    context = HistoricalRecords.context
    before = getattr(context, "request", None)
    context.request = SimpleNamespace(user=job.started_by)
    try:
        with translation.override(job.parameters["language"]):
            yield
    finally:
        context.request = before


def _batches(sheet: Sheet, records: Iterable[Record]) -> Iterator[list[Record]]:
    """Neighbouring rows about one thing stay together, unless they would fill a second batch."""
    size, batch = min(BATCH, sheet.most_rows_at_once), list[Record]()
    for record in records:
        if len(batch) >= size and (len(batch) >= 2 * size or not sheet.belong_together(batch[-1], record)):
            yield batch
            batch = []
        batch.append(record)
    if batch:
        yield batch


def _take_for_a_moment(sheet: Sheet, waiting: Sequence[Record]) -> int:
    """Gives how many it took, which is at least one."""
    began = time.monotonic()
    for count, record in enumerate(waiting, 1):
        sheet.take(record)
        goes_on = count < len(waiting) and sheet.belong_together(record, waiting[count])
        if time.monotonic() - began > SECONDS_HELD * (2 if goes_on else 1):
            return count
    return len(waiting)


def _conflicts(marks: "array[int]") -> dict[int, int]:
    """Rows that give other values than an earlier row for the same thing, from the hashes of both."""
    identities, contents, rows = np.frombuffer(marks, np.int64).reshape(-1, 3).T
    _distinct, firsts, which = np.unique(identities, return_index=True, return_inverse=True)
    differing = contents != contents[firsts[which]]
    return dict(zip(rows[differing].tolist(), rows[firsts[which]][differing].tolist(), strict=True))


def _check(job: Job, upload_ids: list[int]) -> None:
    uploads = TableUpload.objects.filter(pk__in=upload_ids, confirmed=False)
    for upload in uploads:
        try:
            with _as_the_clerk(job), upload.file.open("rb") as file:
                findings, marks = _try_rows(upload, file, job, {})
                # Conflicts are rare, so the file is read again only to show them.
                if conflicts := _conflicts(marks):
                    findings, marks = _try_rows(upload, file, job, conflicts)
                uploads.update(findings=asdict(findings))
        except Refusal as refusal:
            uploads.update(error=refusal.message)
    report(job, 1)


def _try_rows(
    upload: TableUpload, file: IO[bytes], job: Job, conflicts: dict[int, int]
) -> tuple[Findings, "array[int]"]:
    sheet = _sheet_of(upload)
    sheet.is_on_trial = True
    table = sheet.stream(file, upload.how_matched)
    findings, marks, done = Findings.of(table), array("q"), 0
    for batch in _batches(sheet, table.records):
        for record in batch:
            for thing, values in () if record.errors else sheet.claims_of(record):
                marks.extend((hash(thing), hash(values), record.row))
            if record.row in conflicts:
                record.errors.append(conflict_with(conflicts[record.row]))
        waiting = sheet.take_usual(batch, dry_run=True)
        while waiting:
            with transaction.atomic():
                del waiting[: _take_for_a_moment(sheet, waiting)]
                transaction.set_rollback(True)
            report(job, (done + len(batch) - len(waiting)) / table.length)
        findings.add(batch, table.columns)
        done += len(batch)
        report(job, done / table.length)
    return findings, marks


def _store(job: Job, upload_ids: list[int]) -> None:
    """Each transaction notes how far it came, so a second attempt, even a twin, takes up where the first stands."""
    upload = TableUpload.objects.get(pk=upload_ids[0])
    sheet, first = _sheet_of(upload), min([upload.rows_stored, *upload.pending])
    with _as_the_clerk(job), adding_to(Act.objects.filter(job=job).first()), upload.file.open("rb") as file:
        table = sheet.stream(file, upload.how_matched)
        for batch in _batches(sheet, islice(table.records, first, None)):
            by_place, has_more = dict(enumerate(batch, first)), True
            first += len(batch)
            while has_more:
                with transaction.atomic():
                    upload = TableUpload.objects.select_for_update().get(pk=upload.pk)
                    has_more = _store_some(sheet, table, upload, by_place)
                report(job, (upload.rows_stored - len(upload.pending)) / table.length)


def _store_some(sheet: Sheet, table: Stream, upload: TableUpload, batch: dict[int, Record]) -> bool:
    """Either the batch's usual rows, or a few of the others. It says whether any are left."""
    if waiting := [place for place in upload.pending if place in batch]:
        done = waiting[: _take_for_a_moment(sheet, [batch[place] for place in waiting])]
        upload.pending = sorted(set(upload.pending) - set(done))
    else:
        fresh = [place for place in batch if place >= upload.rows_stored]
        sheet.take_usual([batch[place] for place in fresh])
        done = [place for place in fresh if batch[place].outcome]
        upload.pending += [place for place in fresh if not batch[place].outcome]
        upload.rows_stored += len(fresh)
    findings = Findings(**upload.findings) if upload.findings else Findings.of(table)
    findings.add([batch[place] for place in done], table.columns)
    upload.findings = vars(findings)
    upload.save(update_fields=["pending", "rows_stored", "findings"])
    return upload.rows_stored <= max(batch) or any(place in batch for place in upload.pending)


def _finish(job: Job) -> None:
    for upload in TableUpload.objects.filter(job=job):
        upload.drop_file()


CHECK = JobKind("tables.check", _("Checking the file"), _check, transactional=False)
STORE = JobKind("tables.store", _("Storing the file"), _store, transactional=False, finish=_finish)
