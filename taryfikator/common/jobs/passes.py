"""Jobs that are one long pass over a file, and so report their own progress, in per cent."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job

WHOLE = 100


@transaction.atomic
def start_pass(kind: JobKind, item: Any, **options: Any) -> Job:
    """The kind must not be transactional, or nobody would see its progress."""
    job = start_job(kind, [item], **options)
    job.total = WHOLE
    job.save(update_fields=["total"])
    return job


def report(job: Job, share: float) -> None:
    """It also tells the sweeper that the worker lives. The last per cent comes when the chunk ends."""
    now, done = timezone.now(), min(int(share * WHOLE), WHOLE - 1)
    running = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING)
    if running.filter(done__lt=done).update(done=done, advanced_at=now):
        # It has come further than ever, so it was not interrupted here before.
        job.chunks.update(sent_at=now, attempts=1)
    else:
        running.update(advanced_at=now)
        job.chunks.update(sent_at=now)
