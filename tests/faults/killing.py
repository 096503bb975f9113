"""Celery workers that are forked from this warm process, each to die at its own moment.

The moment is a timer of the worker's own, whose signal nothing handles. So the system ends it on the spot, as with
SIGKILL, even inside a library or a system call, and no load on the machine can make the kill come too late.
"""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from dataclasses import dataclass
from functools import partial

from celery.exceptions import SecurityWarning
from django.db import connection

from taryfikator.common.jobs.kinds import KINDS
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import MOST_ATTEMPTS, resume
from taryfikator.config import celery_app

forking = multiprocessing.get_context("fork")
# The processor's time finds the worker computing, and the clock's also finds it waiting for a commit or the disk.
TIMERS = (signal.ITIMER_PROF, signal.ITIMER_PROF, signal.ITIMER_REAL)
DEATHS = (-signal.SIGPROF, -signal.SIGALRM)
STEP = 1.5
MOST_SECONDS_IDLE, MOST_SECONDS_ALIVE = 120, 600


@dataclass
class Tally:
    kills: int = 0
    resumed: int = 0
    slowest_restart_s: float = 0


def new_worker():
    """Making one before forking spares each child the imports."""
    os.environ.update(C_FORCE_ROOT="1", CELERY_SKIP_CHECKS="1")
    warnings.simplefilter("ignore", SecurityWarning)
    quiet = dict.fromkeys(("quiet", "without_gossip", "without_mingle", "without_heartbeat"), True)
    return celery_app.Worker(pool="solo", redirect_stdouts=False, **quiet)


def _end_with_the_parent():
    multiprocessing.parent_process().join()
    os._exit(1)


def _work(timer, seconds, went_on):
    """The timer starts with its first real work."""

    def timed(work, *arguments):
        if not went_on.value:
            went_on.value = time.monotonic()
            signal.setitimer(timer, seconds)
        return work(*arguments)

    threading.Thread(target=_end_with_the_parent, daemon=True).start()
    for kind in KINDS.values():
        vars(kind)["work"] = partial(timed, kind.work)
    new_worker().start()


def _one_life(job, tally, timer, seconds):
    """Until the worker dies or the job stops. With 0 seconds, it has no timer."""
    connection.close()
    went_on, began = forking.RawValue("d"), time.monotonic()
    worker = forking.Process(target=_work, args=(timer, seconds, went_on))
    worker.start()
    try:
        while worker.exitcode is None and Job.objects.get(pk=job.pk).is_running:
            most = MOST_SECONDS_ALIVE if went_on.value else MOST_SECONDS_IDLE
            assert time.monotonic() - began < most, f"{job.kind} did not go on"
            worker.join(0.3)
        assert worker.exitcode in (None, *DEATHS), f"The worker ended by itself, with {worker.exitcode}"
        job.refresh_from_db()
        # A death after the job's end disturbed nothing.
        tally.kills += worker.exitcode is not None and job.is_running
        tally.slowest_restart_s = max(tally.slowest_restart_s, round(went_on.value - began, 1))
    finally:
        worker.kill()
        worker.join()


def finish_under_fire(job, kills, seconds, chance, tally):
    """`seconds` is the job's undisturbed time. Lives grow or shrink, to spread the kills over the whole job."""
    first, longest_life = tally.kills, 2 * seconds / max(kills, 2)
    while job.state != Job.State.DONE:
        done = tally.kills - first
        # Never long enough for all that is left, or the job would end with kills to spare.
        longest_life = min(longest_life, seconds * (1 - job.done / job.total) / 3)
        life = chance.uniform(0.001, longest_life) if done < kills else 0
        _one_life(job, tally, chance.choice(TIMERS), life)
        if job.state == Job.State.FAILED:
            # As a clerk would, and only for this reason.
            assert job.chunks.filter(attempts=MOST_ATTEMPTS).exists(), str(job.error)
            resume(job)
            tally.resumed += 1
        is_behind = job.done / job.total < 0.85 * (done + 1) / max(kills, 1)
        longest_life = longest_life * STEP if is_behind else longest_life / STEP**2
    return tally.kills - first
