"""On SQLite a person writes before a job."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from threading import Event

import pytest
from django.contrib.auth.models import Group
from django.db import connection, transaction

from taryfikator.common.jobs import turns
from taryfikator.customers.models import Customer
from tests.factories import ADDRESS
from tests.processes.harness import wait_for

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has many writers."),
]


def write(name):
    with transaction.atomic():
        Group.objects.create(name=f"by {name}")


def written():
    return list(Group.objects.filter(name__startswith="by ").order_by("pk").values_list("name", flat=True))


def as_a(place, *names, trying=None):
    def note(execute, *arguments):
        if trying:
            trying.set()
        return execute(*arguments)

    try:
        with place(), connection.execute_wrapper(note):
            for name in names:
                write(name)
    finally:
        connection.close()


@contextmanager
def locked():
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


def test_a_whole_save_goes_before_a_job_that_came_first(monkeypatch):
    monkeypatch.setattr(turns, "MOST_SECONDS_GIVEN", 100)
    with ThreadPoolExecutor(2) as threads, locked():
        job = threads.submit(as_a, turns.giving_way, "job", trying=(trying := Event()))
        assert trying.wait(100)
        person = threads.submit(as_a, turns.going_first, "person", "person again")
        wait_for(turns.someone_is_saving)
    job.result(), person.result()

    assert written() == ["by person", "by person again", "by job"]


def test_a_waiting_job_goes_before_the_next_transaction_of_a_busy_one():
    with ThreadPoolExecutor(1) as threads, turns.giving_way():
        with transaction.atomic():
            waiting = threads.submit(as_a, turns.giving_way, "waiting", trying=(trying := Event()))
            assert trying.wait(100)
        write("busy")
    waiting.result()

    assert written() == ["by waiting", "by busy"]


def test_a_request_that_never_ends_does_not_stop_the_jobs(monkeypatch):
    monkeypatch.setattr(turns, "MOST_SECONDS_GIVEN", 0.05)
    with ThreadPoolExecutor(1) as threads, turns.going_first():
        written()
        assert not turns.someone_is_saving()
        write("person")
        assert turns.someone_is_saving()
        threads.submit(as_a, turns.giving_way, "job").result()

    assert (written(), turns.someone_is_saving()) == (["by person", "by job"], False)


def test_a_save_that_waits_in_vain_is_told_that_the_database_is_busy(clerk):
    clerk.raise_request_exception = False
    connection.connection.execute("PRAGMA busy_timeout=0")
    try:
        with locked():
            response = clerk.post("/admin/customers/customer/add/", ADDRESS | {"number": "K1", "name": "A"})
    finally:
        connection.close()

    assert (response.status_code, response["Retry-After"], Customer.objects.count()) == (503, "60", 0)
    assert "The database is busy with other work" in response.text
