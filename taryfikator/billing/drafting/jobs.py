"""A run does one job at a time, and no two runs work on the same rows."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from taryfikator.billing.drafting.models import BillRun
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job, JobChunk, Mark
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg

# A run that a killed command left behind must not hold up billing for good.
STALLED_AFTER = timedelta(minutes=10)


@transaction.atomic
def start_work(run: BillRun, kind: JobKind, rows: Any, user: Any, **parameters: Any) -> BillRun:
    run = BillRun.objects.select_for_update(no_key=True).get(pk=run.pk)
    if run.is_busy:
        raise Refusal("busy", msg("This run is still working. Wait until it has finished."))
    items = list(rows.values_list("pk", flat=True))
    _refuse_a_rival(kind, items)
    run.job = start_job(kind, items, user=user, page=admin_url(run), run=run.pk, **parameters)
    run.save(update_fields=["job"])
    return run


def _refuse_a_rival(kind: JobKind, items: list[int]) -> None:
    """Contracts' locks keep a day from being drafted twice, but each of two runs would get a part of the drafts."""
    now = timezone.now()
    # Of two that start together, the second waits at this row, and then sees the first one's job.
    Mark.objects.update_or_create(name="billing.run_started", defaults={"at": now})
    working = Job.objects.filter(kind=kind.name, state=Job.State.RUNNING, advanced_at__gt=now - STALLED_AFTER)
    mine = set(items)
    for chunk in JobChunk.objects.filter(job__in=working).iterator():
        if not mine.isdisjoint(chunk.items):
            text = msg(
                "Run %(number)s is already working on the same contracts. Wait until it has finished.",
                number=chunk.job.parameters["run"],
            )
            raise Refusal("busy", text)
