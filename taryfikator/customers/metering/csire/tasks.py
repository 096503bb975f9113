"""A message is imported by two jobs. The first tries it and stores nothing; the second stores it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.meter_files.csire import read_records
from taryfikator.customers.metering.csire.importing import import_records
from taryfikator.customers.metering.models import CsireUpload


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


def _import(job: Job, upload_ids: list[int], *, for_good: bool) -> None:
    uploads = CsireUpload.objects.filter(pk__in=upload_ids)
    for upload in uploads:
        try:
            with upload.file.open("rb") as file:
                records = read_records(file)
        except Refusal as refusal:
            uploads.update(error=refusal.message)
            continue
        with transaction.atomic():
            report = import_records(records=records, name=upload.name, user=job.started_by)
            transaction.set_rollback(not for_good)
        uploads.update(findings=vars(report))
        if for_good:
            upload.drop_file()


CHECK = JobKind("csire.check", _("Checking the file"), partial(_import, for_good=False), transactional=False)
STORE = JobKind("csire.store", _("Storing the file"), partial(_import, for_good=True))
