"""A long table is imported by two jobs. The first tries every row and stores none; the second stores them."""

from array import array
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from itertools import islice
from types import SimpleNamespace
from typing import Any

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

BATCH = 200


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


def _batches(records: Iterator[Record]) -> Iterator[list[Record]]:
    return iter(lambda: list(islice(records, BATCH)), [])


def _conflicts(sheet: Sheet, table: Stream, job: Job) -> dict[int, int]:
    """Rows that give other values than an earlier row for the same thing. It keeps only their hashes."""
    marks = array("q")
    for place, record in enumerate(table.records):
        for thing, values in () if record.errors else sheet.claims_of(record):
            marks.extend((hash(thing), hash(values), record.row))
        if place % (50 * BATCH) == 0:
            report(job, 0)
    identities, contents, rows = np.frombuffer(marks, np.int64).reshape(-1, 3).T
    _distinct, firsts, which = np.unique(identities, return_index=True, return_inverse=True)
    differing = contents != contents[firsts[which]]
    return dict(zip(rows[differing].tolist(), rows[firsts[which]][differing].tolist(), strict=True))


def _check(job: Job, upload_ids: list[int]) -> None:
    uploads = TableUpload.objects.filter(pk__in=upload_ids, confirmed=False)
    for upload in uploads:
        try:
            with _as_the_clerk(job), upload.file.open("rb") as file:
                uploads.update(findings=asdict(_try_rows(upload, file, job)))
        except Refusal as refusal:
            uploads.update(error=refusal.message)
    report(job, 1)


def _try_rows(upload: TableUpload, file: Any, job: Job) -> Findings:
    sheet = _sheet_of(upload)
    conflicts = _conflicts(sheet, sheet.stream(file, upload.how_matched), job)
    table = sheet.stream(file, upload.how_matched)
    findings = Findings.of(table)
    for number, batch in enumerate(_batches(table.records), 1):
        with transaction.atomic():
            for record in batch:
                if record.row in conflicts:
                    record.errors.append(conflict_with(conflicts[record.row]))
            sheet.take_all(batch)
            transaction.set_rollback(True)
        findings.add(batch)
        report(job, number * BATCH / table.length)
    return findings


def _store(job: Job, upload_ids: list[int]) -> None:
    """Each batch moves `rows_stored` on in its own transaction, so a second attempt takes up where it stands."""
    upload = TableUpload.objects.get(pk=upload_ids[0])
    sheet, done = _sheet_of(upload), upload.rows_stored
    with _as_the_clerk(job), adding_to(Act.objects.filter(job=job).first()), upload.file.open("rb") as file:
        table = sheet.stream(file, upload.how_matched)
        for batch in _batches(islice(table.records, done, None)):
            done += len(batch)
            with transaction.atomic():
                upload = TableUpload.objects.select_for_update().get(pk=upload.pk)
                if upload.rows_stored >= done:
                    continue
                sheet.take_all(batch)
                findings = Findings(**upload.findings) if upload.findings else Findings.of(table)
                findings.add(batch)
                upload.rows_stored, upload.findings = done, asdict(findings)
                upload.save()
            report(job, done / table.length)


def _finish(job: Job) -> None:
    for upload in TableUpload.objects.filter(job=job):
        upload.drop_file()


CHECK = JobKind("tables.check", _("Checking the file"), _check, transactional=False)
STORE = JobKind("tables.store", _("Storing the file"), _store, transactional=False, finish=_finish)
