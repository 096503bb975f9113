"""Starting jobs, doing their chunks, and picking up after a worker or the broker dies."""

import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import KINDS, JobKind
from taryfikator.common.jobs.models import Job, JobChunk
from taryfikator.common.jobs.overlap import OutOfTurn, chunks_ahead
from taryfikator.common.jobs.pace import portion
from taryfikator.common.jobs.turns import giving_way
from taryfikator.common.messages import Message, msg

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 10
PASSING_FAULTS = (OperationalError, InterfaceError, OSError)
_working_here = ContextVar("working_here", default=False)


def start_job(
    kind: JobKind, items: Sequence[Any], *, user: Any = None, page: str = "", **parameters: Any
) -> Job:
    with transaction.atomic():
        job = Job.objects.create(
            kind=kind.name, parameters=parameters, total=len(items), started_by=user, page=page
        )
        JobChunk.objects.bulk_create(
            JobChunk(job=job, items=list(items[start : start + kind.chunk_size]))
            for start in range(0, len(items), kind.chunk_size)
        )
        _advance(job)
    return job


@contextmanager
def without_workers() -> Iterator[None]:
    """Jobs started inside are not sent to Celery. The caller does them with `run_here`."""
    token = _working_here.set(True)
    try:
        yield
    finally:
        _working_here.reset(token)


def run_here(job: Job) -> Job:
    """Does the job in this process, as far as it will go."""
    with without_workers():
        for chunk_id in list(job.chunks.order_by("pk").values_list("pk", flat=True)):
            run_chunk(chunk_id)
    job.refresh_from_db()
    return job


@giving_way()
def run_chunk(chunk_id: int) -> None:
    """Harmless to call twice, at once or late."""
    # A worker skips a chunk that another holds. A command waits, as it has to see the job to its end.
    skip = not _working_here.get()
    mine = JobChunk.objects.select_for_update(skip_locked=skip, of=["self"]).select_related("job")
    mine = mine.filter(pk=chunk_id, job__state=Job.State.RUNNING)
    with transaction.atomic():
        chunk = mine.first()
        if chunk is None:
            return
        job, kind = chunk.job, KINDS[chunk.job.kind]
        if kind.in_order and job.chunks.filter(pk__lt=chunk_id).count() > (chunks_ahead(kind) if skip else 0):
            return
        if chunk.attempts >= MOST_ATTEMPTS:
            _fail(
                job, msg("The work was interrupted %(count)s times in the same place.", count=chunk.attempts)
            )
            return
        JobChunk.objects.filter(pk=chunk_id).update(attempts=F("attempts") + 1, sent_at=timezone.now())
    try:
        if kind.transactional and not kind.study:
            while _do_portion(mine):
                pass
        else:
            _do_slowly(chunk, mine)
    except PASSING_FAULTS:
        logger.exception("Chunk %s of job %s was interrupted; it will be tried again", chunk_id, job.pk)
    except OutOfTurn:
        _put_back(chunk)
    except Refusal as refusal:
        _fail(job, refusal.message)
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        _fail(
            job,
            msg("An unexpected error (%(error)s) stopped the work. See the log.", error=type(error).__name__),
        )


@transaction.atomic
def _do_portion(mine: QuerySet[JobChunk]) -> bool:
    """Tells whether any of the chunk is left."""
    if (chunk := mine.first()) is None:
        return False
    with portion(chunk.job.kind, chunk.items) as items:
        KINDS[chunk.job.kind].work(chunk.job, items)
    _strike_off(chunk, len(items))
    return bool(chunk.items)


def _do_slowly(chunk: JobChunk, mine: QuerySet[JobChunk]) -> None:
    kind = KINDS[chunk.job.kind]
    found = kind.study(chunk.job, chunk.items) if kind.study else chunk.items
    if not kind.transactional:
        kind.work(chunk.job, found)
    with transaction.atomic():
        if mine.first():
            if kind.transactional:
                kind.work(chunk.job, found)
            _strike_off(chunk, len(chunk.items))


def _strike_off(chunk: JobChunk, count: int) -> None:
    job = Job.objects.select_for_update(no_key=True).get(pk=chunk.job_id)
    job.done += count
    chunk.items = chunk.items[count:]
    if chunk.items:
        chunk.attempts, chunk.sent_at = 1, timezone.now()
        chunk.save()
    else:
        chunk.delete()
    _advance(job)


def resume(job: Job) -> None:
    with transaction.atomic():
        job = Job.objects.select_for_update(no_key=True).get(pk=job.pk)
        if job.state == Job.State.FAILED:
            job.state, job.error = Job.State.RUNNING, ""
            JobChunk.objects.filter(pk__in=_not_held(job).values("pk")).update(attempts=0, sent_at=None)
            _advance(job)


def sweep() -> None:
    """Sends again the chunks that should have been done by now.

    The wait doubles with each attempt, so that a job outlasts a night with a full disk.
    """
    now, wait = timezone.now(), timedelta(seconds=settings.JOB_LOST_AFTER_SECONDS)
    lost_before = now - wait
    for job_id in Job.objects.filter(state=Job.State.RUNNING).values_list("pk", flat=True):
        with transaction.atomic():
            job = Job.objects.select_for_update(no_key=True).get(pk=job_id)
            late = _not_held(job).filter(sent_at__lt=lost_before).values_list("pk", "sent_at", "attempts")
            _send(job, [pk for pk, sent_at, tries in late if sent_at + wait * 2 ** max(tries - 1, 0) < now])
            if job.advanced_at < lost_before:
                _send_next(job)


@giving_way()
def send_again(queues: Collection[str], *, sent_before: datetime) -> None:
    """Whatever a dead worker of these queues may have taken. If a living one has it, no harm is done."""
    kinds = [kind.name for kind in KINDS.values() if kind.queue in queues]
    jobs = Job.objects.filter(state=Job.State.RUNNING, kind__in=kinds, chunks__sent_at__lt=sent_before)
    for job_id in list(jobs.order_by("pk").values_list("pk", flat=True).distinct()):
        with transaction.atomic():
            job = Job.objects.select_for_update(no_key=True).get(pk=job_id)
            _send(job, list(_not_held(job).filter(sent_at__lt=sent_before).values_list("pk", flat=True)))


def _not_held(job: Job) -> Any:
    """A worker locks its chunk and then the job, so whoever has the job's lock must not wait for a chunk."""
    return job.chunks.select_for_update(skip_locked=True).order_by("pk")


@transaction.atomic
def _put_back(chunk: JobChunk) -> None:
    """It is sent again when the chunk before it ends, which may have happened just now."""
    JobChunk.objects.filter(pk=chunk.pk).update(attempts=chunk.attempts, sent_at=None)
    job = Job.objects.select_for_update(no_key=True).get(pk=chunk.job_id)
    if not job.chunks.filter(pk__lt=chunk.pk).exists():
        _send_next(job)


def _advance(job: Job) -> None:
    """Needs the job's lock."""
    kind = KINDS[job.kind]
    job.advanced_at = timezone.now()
    if job.is_running and not job.chunks.exists():
        job.state = Job.State.DONE
        if kind.finish:
            kind.finish(job)
    job.save()
    _send_next(job)


def _send_next(job: Job) -> None:
    """Keeps a few chunks on their way, so that one big job does not fill the queue."""
    kind = KINDS[job.kind]
    at_once = 1 + chunks_ahead(kind) if kind.in_order else settings.JOB_CHUNKS_AT_ONCE
    room = at_once - job.chunks.exclude(sent_at=None).count()
    if room > 0 and job.is_running and not _working_here.get():
        _send(job, list(_not_held(job).filter(sent_at=None).values_list("pk", flat=True)[:room]))


def _send(job: Job, chunk_ids: list[int]) -> None:
    def send() -> None:
        for chunk_id in chunk_ids:
            current_app.tasks["jobs.run_chunk"].apply_async([chunk_id], queue=KINDS[job.kind].queue)

    if chunk_ids:
        JobChunk.objects.filter(pk__in=chunk_ids).update(sent_at=timezone.now())
        # If the broker is down, the sweeper sends them later.
        transaction.on_commit(send, robust=True)


def _fail(job: Job, error: Message) -> None:
    Job.objects.filter(pk=job.pk).update(state=Job.State.FAILED, error=error, advanced_at=timezone.now())
