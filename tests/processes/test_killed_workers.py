"""kill -9 in the middle of a chunk. A new worker finishes the work, with no help from the sweeper."""

from django.core.files.uploadedfile import SimpleUploadedFile

from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.ksef.printed_codes import Marking
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.printing.pdfs import pdf_of, render_document
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.common.jobs.running import run_here, without_workers
from taryfikator.common.tables.tasks import check_table, store_table
from taryfikator.customers.metering.tasks import check_profiles, store_profiles
from taryfikator.customers.models import Reading
from taryfikator.customers.models.profiles import ProfileMonth
from taryfikator.customers.sheets.readings import ReadingSheet
from tests.factories import bill, day, draft, faults, issue, pdf_text
from tests.paying import imported, mt940
from tests.processes.books import TODAY, UNTIL, assert_books, books, undisturbed


def kill_and_recover(worker):
    worker.restart().finish_jobs()


def test_while_drafting(worker, town):
    worker.start(today=TODAY, pause_after="taryfikator.billing.runs.tasks.draft_contracts", call=2)
    expected = undisturbed(lambda: bill(on=TODAY))
    run = start_run(until=day(UNTIL), today=day(TODAY))
    worker.wait_until_paused()
    assert Document.objects.count() == 2

    kill_and_recover(worker)
    issue_run(run)
    worker.finish_jobs()

    assert_books(expected)


def test_while_numbering(worker, town):
    worker.start(today=TODAY, pause_after="taryfikator.billing.issuing.documents.post_documents", call=2)
    run = draft()
    expected = undisturbed(lambda: issue(run, TODAY))
    issue_run(run)
    worker.wait_until_paused()
    assert Document.objects.filter(status="issued").count() == 2

    kill_and_recover(worker)

    assert_books(expected)
    assert [one["sequence"] for one in books()["documents"]] == [1, 2, 3, 4, 5, 6]


def test_between_storing_a_pdf_and_its_row(worker, town):
    worker.start(today=TODAY, pause_after="taryfikator.common.storage.DocumentStorage.save", call=2)
    documents = bill(on=TODAY)
    worker.send("billing.render_ahead")
    worker.wait_until_paused()
    assert StoredPdf.objects.count() == 1

    kill_and_recover(worker)

    assert StoredPdf.objects.count() == 6
    assert pdf_text(pdf_of(documents[1])) == pdf_text(render_document(documents[1], Marking("")))
    assert faults() == []


def test_while_importing_readings(worker, town, admin_user):
    worker.start(
        prepare="tests.processes.hooks.import_in_pairs",
        pause_after="taryfikator.common.tables.findings.Findings.add",
        call=2,
    )
    rows = "".join(
        f"{one.point.code};31.08.2025;całodobowa;{1200 + 200 * place}\n" for place, one in enumerate(town)
    )
    file = SimpleUploadedFile("odczyty.csv", f"PPE;Data odczytu;Strefa;Wskazanie\n{rows}".encode())
    with without_workers():
        upload = check_table(sheet=ReadingSheet, file=file, user=admin_user, page_of=str)
        run_here(upload.job)

    def store_and_bill():
        store_table(upload_id=upload.pk, user=admin_user)
        upload.refresh_from_db()
        run_here(upload.job)
        bill("2025-08-31")

    expected = undisturbed(store_and_bill)
    store_table(upload_id=upload.pk, user=admin_user)
    worker.wait_until_paused()
    assert Reading.objects.filter(date="2025-08-31").count() == 2

    kill_and_recover(worker)

    assert Reading.history.filter(date="2025-08-31").count() == 6
    assert len(bill("2025-08-31")) == 12
    assert_books(expected)


def test_while_importing_profiles(worker, town):
    worker.start(pause_after="taryfikator.customers.metering.tasks.store_intervals", call=2)
    rows = "".join(
        f"{one.point.code};2025-08-01T{hour:02}:00+02:00;0,{hour + 1:03}\n"
        for one in town
        for hour in range(24)
    )
    with without_workers():
        upload = check_profiles(file=SimpleUploadedFile("profile.csv", f"PPE;start;kwh\n{rows}".encode()))
        run_here(upload.job)

    def profiles():
        return [(one.point_id, bytes(one.values)) for one in ProfileMonth.objects.order_by("point")]

    expected = undisturbed(lambda: run_here(store_profiles(upload_id=upload.pk).job), profiles)
    store_profiles(upload_id=upload.pk)
    worker.wait_until_paused()
    assert len(profiles()) == 2

    kill_and_recover(worker)

    assert profiles() == expected
    assert (len(expected), faults()) == (6, [])


def test_while_importing_a_bank_statement(worker, town):
    worker.start(pause_after="taryfikator.billing.bank.booking.record_payments", call=2)
    statement = mt940(*((one.gross, f"tyt.: {one.number}") for one in bill(on=TODAY)))
    expected = undisturbed(lambda: imported(statement))
    import_statements(file=upload_statements(name="wyciag.sta", content=statement), today=day("2025-08-12"))
    worker.wait_until_paused()
    assert LedgerEntry.objects.filter(kind="payment").count() == 1 + 2

    kill_and_recover(worker)

    assert LedgerEntry.objects.filter(kind="payment").count() == 1 + 6
    assert_books(expected)
