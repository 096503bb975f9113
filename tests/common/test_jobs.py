from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.db import OperationalError
from django.utils import timezone

from taryfikator.common.jobs import running
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job, JobChunk

faults = {}


def make_groups(job, names):
    for name in names:
        Group.objects.create(name=name)
        if name in faults:
            raise faults.pop(name)


MAKE = JobKind("tests.make", "Making", make_groups, chunk_size=2, in_order=True)
pytestmark = pytest.mark.django_db(transaction=True)


def made():
    return "".join(Group.objects.order_by("pk").values_list("name", flat=True))


def test_a_job_does_each_item_once_and_counts_them():
    job = running.start_job(MAKE, list("abcde"))

    job.refresh_from_db()
    assert (made(), job.state, job.done, job.total) == ("abcde", "done", 5, 5)


def test_chunks_delivered_twice_and_out_of_order_do_no_harm():
    with running.without_workers():
        job = running.start_job(MAKE, list("abcd"))
        first, second = job.chunks.order_by("pk").values_list("pk", flat=True)
        for chunk in (second, first, first, second, second):
            running.run_chunk(chunk)

    assert made() == "abcd"
    assert Job.objects.get().done == 4


def test_the_sweeper_finishes_interrupted_work():
    faults["d"] = OperationalError("connection lost")
    running.start_job(MAKE, list("abcde"))
    running.sweep()
    assert made() == "ab"

    JobChunk.objects.exclude(sent_at=None).update(sent_at=timezone.now() - timedelta(minutes=5))
    running.sweep()

    assert (made(), Job.objects.get().state) == ("abcde", "done")


def test_a_fault_stops_the_job_with_nothing_half_done_until_it_is_resumed():
    faults["c"] = ZeroDivisionError()
    job = running.start_job(MAKE, list("abcd"))
    job.refresh_from_db()
    assert (made(), job.state) == ("ab", "failed")
    assert "ZeroDivisionError" in str(job.error)

    running.resume(job)

    assert (made(), Job.objects.get().state) == ("abcd", "done")


def test_a_job_with_nothing_to_do_is_done():
    assert running.start_job(MAKE, []).state == "done"
