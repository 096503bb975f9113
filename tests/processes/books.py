"""What a fault must leave as it would have been."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from django.db import connection, transaction

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.ledger.models import Allocation, LedgerEntry
from taryfikator.common.jobs.running import without_workers
from tests.factories import faults
from tests.processes.harness import wait_for

UNTIL, TODAY = "2025-07-31", "2025-08-04"


def rows_of(model, *order):
    """Without keys, their digest and clock times, which differ between runs, and without notes for the clerk."""
    fields = [
        field.name
        for field in model._meta.concrete_fields
        if not (field.primary_key or field.is_relation or field.get_internal_type() == "DateTimeField")
        and field.name not in ("warnings", "fingerprint")
    ]
    return list(model.objects.order_by(*order, "pk").values(*order, *fields))


def books():
    return {
        "documents": rows_of(Document, "number", "customer"),
        "settlements": rows_of(Settlement, "document__number", "contract", "basis__checksum"),
        "lines": rows_of(Line, "document__number", "document__customer"),
        "ledger": rows_of(LedgerEntry, "customer", "document__number"),
        "allocations": rows_of(Allocation, "debit__reference", "credit__amount"),
        "deliveries": list(Delivery.objects.order_by("document__number").values_list("document__number")),
    }


def undisturbed(work, result=books):
    """Does the work in this process, notes the result, and takes it all back."""
    with transaction.atomic(), without_workers():
        work()
        expected = result()
        transaction.set_rollback(True)
    return expected


def assert_books(expected):
    assert expected["documents"]
    assert books() == expected
    assert faults() == []


def _someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_stat_clear_snapshot()")
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()[0]


@contextmanager
def other_clerk():
    """Gives a function that starts work on another connection, and returns once it waits for a lock or is done."""
    began = Event()

    def note_begin(execute, sql, *rest):
        if sql.startswith("BEGIN"):
            began.set()
        return execute(sql, *rest)

    def do(work):
        try:
            with connection.execute_wrapper(note_begin):
                return work()
        finally:
            connection.close()

    def start(work):
        future = threads.submit(do, work)
        # SQLite's one lock is taken at BEGIN.
        waits = began.is_set if connection.vendor == "sqlite" else _someone_waits_for_a_lock
        wait_for(lambda: future.done() or waits())
        return future

    threads = ThreadPoolExecutor(1)
    try:
        yield start
    finally:
        threads.shutdown(wait=False)
