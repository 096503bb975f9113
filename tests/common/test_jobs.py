from datetime import timedelta

import pytest
from celery import current_app
from django.contrib.auth.models import Group
from django.db import OperationalError, connection
from django.utils import timezone
from kombu import Connection

from taryfikator.access.roles import TITLES
from taryfikator.common.jobs import pace, passes, running
from taryfikator.common.jobs.file_broker import Transport
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job, JobChunk
from taryfikator.common.tables.models import TableUpload

faults = {}


def make_groups(job, names):
    for name in names:
        Group.objects.create(name=name)
        if name in faults:
            raise faults.pop(name)


MAKE = JobKind("tests.make", "Making", make_groups, chunk_size=2, in_order=True)
pytestmark = pytest.mark.django_db(transaction=True)


def made():
    return "".join(Group.objects.exclude(name__in=list(TITLES)).order_by("pk").values_list("name", flat=True))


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


@pytest.mark.parametrize(("minutes", "expected"), [(7, ""), (9, "a")])
def test_the_wait_doubles_with_each_attempt(minutes, expected):
    with running.without_workers():
        running.start_job(MAKE, ["a"])
    JobChunk.objects.update(attempts=4, sent_at=timezone.now() - timedelta(minutes=minutes))

    running.sweep()

    assert made() == expected


@pytest.mark.parametrize(("queue", "expected"), [("main", "abc"), ("pdf", "")])
def test_a_starting_worker_takes_up_what_was_sent_to_its_queues(queue, expected):
    faults["a"] = OperationalError("killed")
    running.start_job(MAKE, list("abc"))
    running.send_again([queue], sent_before=timezone.now() - timedelta(minutes=1))
    assert made() == ""

    running.send_again([queue], sent_before=timezone.now())

    assert made() == expected


def test_a_chunk_done_in_portions_goes_on_from_the_last_that_was_stored(settings, monkeypatch):
    settings.JOB_TRANSACTION_SECONDS = 1e-9
    monkeypatch.setattr(pace, "FEWEST", 2)
    monkeypatch.setattr(pace, "_sizes", {})
    monkeypatch.setitem(vars(MAKE), "chunk_size", 7)
    faults["f"] = OperationalError("killed")

    running.start_job(MAKE, list("abcdefgh"))
    assert (made(), Job.objects.get().done, JobChunk.objects.earliest("pk").items) == ("abcd", 4, list("efg"))

    running.send_again(["main"], sent_before=timezone.now())
    assert (made(), Job.objects.get().done, Job.objects.get().state) == ("abcdefgh", 8, "done")


def test_portions_grow_to_fill_their_time_and_shrink_when_items_get_slower(settings, monkeypatch):
    settings.JOB_TRANSACTION_SECONDS, clock, sizes = 1, [0], []
    monkeypatch.setattr(pace, "_sizes", {})
    monkeypatch.setattr(pace.time, "thread_time", lambda: clock[0])

    for items_a_second in (64, 64, 64, 64, 16, 16, 1, 1):
        with pace.portion("any", range(500)) as some:
            clock[0] += len(some) / items_a_second
        sizes.append(len(some))

    assert sizes == [10, 20, 40, 64, 64, 16, 16, 10]


@pytest.mark.parametrize(("share", "expected"), [(0.2, (40, 5)), (0.5, (50, 1))])
def test_a_pass_forgets_its_interruptions_only_once_it_has_come_further(share, expected):
    with running.without_workers():
        job = passes.start_pass(MAKE, "a")
    passes.report(job, 0.4)
    JobChunk.objects.update(attempts=5)

    passes.report(job, share)

    assert (Job.objects.get().done, JobChunk.objects.get().attempts) == expected


def test_a_study_runs_outside_the_transaction_that_stores_what_it_found(monkeypatch):
    def study(job, names):
        assert not connection.in_atomic_block
        return [name.upper() for name in names]

    monkeypatch.setitem(vars(MAKE), "study", study)

    running.start_job(MAKE, list("abc"))

    assert (made(), Job.objects.get().done) == ("ABC", 3)


def test_only_old_jobs_that_ended_well_and_that_nothing_points_to_are_pruned():
    now = timezone.now()
    _old, used, failed, recent = (
        Job.objects.create(state=state, advanced_at=now - timedelta(days=days))
        for state, days in (("done", 31), ("done", 31), ("failed", 31), ("done", 29))
    )
    TableUpload.objects.create(job=used)

    current_app.tasks["jobs.prune"]()

    assert set(Job.objects.all()) == {used, failed, recent}


def test_the_file_broker_keeps_order_and_passes_over_broken_messages(tmp_path):
    (tmp_path / "0_cut_off.main.msg").write_text('{"body": ')
    (tmp_path / "0_being_written.draft").write_text("")
    with Connection(transport=Transport, transport_options={"folder": tmp_path}) as broker:
        queue = broker.SimpleQueue("main", no_ack=True)
        for number in range(3):
            queue.put(number)
        broker.SimpleQueue("pdf").put("other")

        assert [queue.get_nowait().payload for _ in range(3)] == [0, 1, 2]
        assert queue.qsize() == 0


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
