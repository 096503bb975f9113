"""While one worker numbers a chunk, another checks the next."""

import pytest
from django.db import connection

from taryfikator.billing.documents.models import Document
from taryfikator.billing.runs.tasks import issue_run
from tests.factories import draft, issue
from tests.processes.books import TODAY, assert_books, undisturbed

pytestmark = pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer at a time.")


@pytest.mark.parametrize("gives_up", [False, True])
def test_the_next_chunk_is_checked_early_and_numbered_in_its_turn(worker, town, gives_up):
    worker.start(today=TODAY, pause_after="taryfikator.billing.issuing.documents.give_numbers")
    run = draft()
    expected = undisturbed(lambda: issue(run, TODAY))
    job = issue_run(run).job
    worker.wait_until_paused()
    second = worker.another().start(
        today=TODAY, pause_after="taryfikator.billing.issuing.documents.set_notices"
    )
    second.wait_until_paused()

    second.go_on()
    if gives_up:
        second.wait(lambda: job.chunks.filter(sent_at=None).count() == 2)
    assert not Document.objects.filter(status="issued").exists()
    worker.go_on()
    worker.finish_jobs()

    assert_books(expected)
