"""The broker, the database connection and the storage fail under a worker that lives on."""

import pytest
from celery import Task
from django.db import connection

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import send_waiting
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.ksef.printed_codes import Marking
from taryfikator.billing.printing.pdfs import pdf_of, render_document
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.billing.verifying.tasks import start_verification
from taryfikator.common.jobs.models import Job
from taryfikator.customers.models import Customer
from tests.factories import bill, day, draft, faults, issue, pdf_text
from tests.processes.books import TODAY, UNTIL, assert_books, undisturbed
from tests.processes.hooks import send_twice


def test_the_queue_is_lost_and_the_real_scheduler_brings_the_work_back(worker, town, settings):
    scheduler = worker.another().start_scheduler(prepare="tests.processes.hooks.sweep_often")
    worker.start(today=TODAY, pause_after="taryfikator.billing.runs.tasks.draft_contracts")
    expected = undisturbed(lambda: bill(on=TODAY))
    run = start_run(until=day(UNTIL), today=day(TODAY))
    scheduler.wait_until_ready()
    worker.wait_until_paused()

    if worker.redis:
        worker.redis.kill()
    for message in settings.BROKER_DIR.glob("*.msg"):
        message.unlink()
    worker.go_on()
    worker.wait(Document.objects.exists)
    if worker.redis:
        start_verification()  # A clerk starts work while there is no broker.
        scheduler.wait(lambda: "ERROR" in scheduler.log())
        worker.redis.start()
    worker.finish_jobs()
    issue_run(run)
    worker.finish_jobs()

    assert scheduler.alive
    assert_books(expected)


def drop_other_connections():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity "
            "WHERE datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
        )
        assert cursor.fetchall()


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has no connection to lose.")
def test_the_database_connection_drops_while_numbering(worker, town):
    worker.start(today=TODAY, pause_after="taryfikator.billing.issuing.documents.give_numbers", call=2)
    run = draft()
    expected = undisturbed(lambda: issue(run, TODAY))
    issue_run(run)
    worker.wait_until_paused()

    drop_other_connections()
    worker.go_on()
    worker.finish_jobs(sweeping=True)

    assert "it will be tried again" in worker.log()
    assert_books(expected)


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has no connection to lose.")
def test_an_idle_worker_keeps_its_connection_and_replaces_one_that_was_dropped(worker, town):
    worker.start(today=TODAY)
    run = start_run(until=day(UNTIL), today=day(TODAY))
    worker.finish_jobs()

    drop_other_connections()
    issue_run(run)
    worker.finish_jobs(sweeping=True)

    assert run.documents.filter(status="issued").count() == len(town)


def test_every_task_is_delivered_twice_to_two_workers(worker, town, monkeypatch, tmp_path):
    options = {
        "prepare": "tests.processes.hooks.deliver_twice",
        "settings": {"EMAIL_FILE_PATH": tmp_path / "mail"},
    }
    workers = [one.start(today=TODAY, **options) for one in (worker, worker.another())]
    Customer.objects.filter(contracts__in=town[:4]).update(by_email=True, email="odbiorca@example.com")
    expected = undisturbed(lambda: bill(on=TODAY))
    monkeypatch.setattr(Task, "apply_async", send_twice)
    for one in workers:
        one.wait_until_ready()

    run = start_run(until=day(UNTIL), today=day(TODAY))
    worker.finish_jobs()
    issue_run(run)
    worker.finish_jobs()
    send_waiting()
    worker.finish_jobs()
    # With no mail server, a message that has been written to its file counts as failed.
    worker.wait(lambda: Delivery.objects.filter(state="failed", attempts=1).count() == 4)

    assert all(job.done == job.total for job in Job.objects.all())
    assert sum(file.read_text().count("Message-ID:") for file in (tmp_path / "mail").iterdir()) == 4
    assert StoredPdf.objects.count() == 6
    assert_books(expected)


def test_storage_that_refuses_writes_holds_up_pdfs_and_not_billing(worker, town, settings, clerk):
    worker.start(today=TODAY)
    run = draft()
    expected = undisturbed(lambda: issue(run, TODAY))
    settings.MEDIA_ROOT.write_text("A file in the directory's place stops even root.")

    issue_run(run)
    worker.finish_jobs()
    worker.send("billing.render_ahead")
    worker.wait(lambda: "it will be tried again" in worker.log())
    first = Document.objects.earliest("sequence")
    assert "could not be stored" in clerk.get(f"/admin/billing/document/{first.pk}/pdf/", follow=True).text
    assert not StoredPdf.objects.exists()

    settings.MEDIA_ROOT.unlink()
    worker.finish_jobs(sweeping=True)

    assert StoredPdf.objects.count() == 6
    assert pdf_text(pdf_of(first)) == pdf_text(render_document(first, Marking("")))
    assert faults() == []
    assert_books(expected)
