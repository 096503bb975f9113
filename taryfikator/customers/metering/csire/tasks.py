"""A message is imported by two jobs. The first tries it and stores nothing; the second stores it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.meter_files.csire import Record, read_records
from taryfikator.customers.metering.csire.importing import Report, import_records
from taryfikator.customers.metering.models import CsireUpload

RECORDS_AT_ONCE = 30


@transaction.atomic
def check_message(*, file: Any, user: Any, page_of: Callable[[int], str]) -> CsireUpload:
    upload = CsireUpload.keep(file)
    upload.job = start_job(CHECK, [upload.pk], user=user, page=page_of(upload.pk))
    upload.save()
    return upload


@transaction.atomic
def store_message(*, upload_id: int, user: Any) -> CsireUpload:
    upload = CsireUpload.objects.select_for_update().get(pk=upload_id)
    if not upload.confirmed:
        upload.confirm(partial(start_job, STORE, [upload.pk], user=user))
    return upload


def _in_parts(records: list[Record]) -> Iterator[list[Record]]:
    """Each is a short transaction. A point's records stay together, as one may replace another."""
    by_point: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_point[record.point].append(record)
    part: list[Record] = []
    for own in by_point.values():
        if part and len(part) + len(own) > RECORDS_AT_ONCE:
            yield part
            part = []
        part += own
    yield part


def _try(upload: CsireUpload, records: list[Record], user: Any) -> None:
    report = Report()
    for part in _in_parts(records):
        with transaction.atomic():
            import_records(records=part, name=upload.name, user=user, so_far=report)
            transaction.set_rollback(True)
        report.message_id = report.parts = 0
    CsireUpload.objects.filter(pk=upload.pk, confirmed=False).update(findings=vars(report))


def _store(upload: CsireUpload, records: list[Record], user: Any) -> None:
    """Each part is stored with the report so far, so a second attempt takes up where the first stands."""
    row = CsireUpload.objects.filter(pk=upload.pk)
    for place, part in enumerate(_in_parts(records)):
        with transaction.atomic():
            findings = row.select_for_update().get().findings
            report = Report()
            if findings.get("parts"):
                report = Report(**findings | {"counts": Counter(findings["counts"])})
            if report.parts == place:
                import_records(records=part, name=upload.name, user=user, so_far=report)
                row.update(findings=vars(report))


def _import(job: Job, upload_ids: list[int], *, for_good: bool) -> None:
    uploads = CsireUpload.objects.filter(pk__in=upload_ids)
    for upload in uploads:
        try:
            with upload.file.open("rb") as file:
                records = read_records(file)
        except Refusal as refusal:
            uploads.update(error=refusal.message)
            continue
        (_store if for_good else _try)(upload, records, job.started_by)


def _finish(job: Job) -> None:
    for upload in CsireUpload.objects.filter(job=job):
        upload.drop_file()


CHECK = JobKind("csire.check", _("Checking the file"), partial(_import, for_good=False), transactional=False)
STORE = JobKind(
    "csire.store", _("Storing the file"), partial(_import, for_good=True), transactional=False, finish=_finish
)
