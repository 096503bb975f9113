"""One side stops with its locks held, the other runs into them, and the result is that of taking turns."""

from decimal import Decimal

import pytest
from django.db import connection, transaction

from taryfikator.billing.bank.booking import assign_transfer
from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.issuing.numbers import lock_series
from taryfikator.billing.ledger.entries import reverse_entry
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.running import run_chunk, run_here, without_workers
from taryfikator.tariffs.models import StatutoryFigure
from tests.factories import bill, day, draft, faults, issue, read
from tests.paying import imported, mt940, pay
from tests.processes.books import TODAY, UNTIL, assert_books, other_clerk, undisturbed

row_locks = pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one lock, and so no order.")


def test_a_clerk_issues_drafts_that_a_run_is_numbering(worker, town):
    worker.start(today=TODAY, pause_after="taryfikator.billing.issuing.documents.give_numbers")
    run = draft()
    expected = undisturbed(lambda: issue(run, TODAY))
    second_and_third = list(run.documents.order_by("customer__number").values_list("pk", flat=True))[1:3]
    issue_run(run)
    worker.wait_until_paused()

    with other_clerk() as start:
        issuing = start(lambda: issue_checked(second_and_third, today=day(TODAY)))
        worker.go_on()
        assert second_and_third[0] not in [one.pk for one in issuing.result()]
    worker.finish_jobs()

    assert_books(expected)


def test_a_clerk_takes_cash_for_an_invoice_that_a_statement_is_paying(worker, town, issuer):
    worker.start(pause_after="taryfikator.billing.bank.booking.record_payments")
    invoice = bill(on=TODAY)[0]
    statement = mt940(("20.00", f"tyt.: {invoice.number}"))

    def take_cash():
        return pay(issuer, invoice.customer, invoice.gross, on="2025-08-12")

    expected = undisturbed(lambda: (imported(statement), take_cash()))
    import_statements(file=upload_statements(name="wyciag.sta", content=statement), today=day("2025-08-12"))
    worker.wait_until_paused()

    with other_clerk() as start:
        paying = start(take_cash)
        worker.go_on()
        assert paying.result().remaining == Decimal("-20.00")
    worker.finish_jobs()

    assert_books(expected)


def change_a_reading(town):
    read(town[-1], UNTIL, all_day=1234)


def change_a_rate(town):
    StatutoryFigure.objects.filter(charge="vat", value="23").update(value=8)


@pytest.mark.parametrize(("change", "held"), [(change_a_reading, 1), (change_a_rate, 6)])
def test_data_changes_between_draft_and_issue(worker, town, change, held):
    worker.start(today=TODAY)
    expected = undisturbed(lambda: (change(town), bill(on=TODAY)))
    run = start_run(until=day(UNTIL), today=day(TODAY))
    worker.finish_jobs()

    change(town)
    issue_run(run)
    worker.finish_jobs()
    assert run.documents.filter(status="draft").count() == held
    issue_run(run)  # The clerk has reviewed the new amounts.
    worker.finish_jobs()

    assert_books(expected)


def test_a_payment_waits_for_the_invoice_that_is_being_issued(town, issuer):
    run = draft()

    def take_cash():
        return pay(issuer, town[0].customer, "5.00")

    expected = undisturbed(lambda: (issue(run, TODAY), take_cash()))
    with other_clerk() as start:
        with transaction.atomic():
            issue(run, TODAY)
            paying = start(take_cash)
        assert paying.result().remaining == 0

    assert_books(expected)


def test_two_clerks_assign_one_transfer_once(town):
    [transfer] = imported(mt940(("20.00", "tyt.: za prad")))

    def assign():
        assign_transfer(transfer=transfer, customer=town[0].customer, today=day("2025-08-12"))

    with other_clerk() as start:
        with transaction.atomic():
            assign()
            second = start(assign)
        assert isinstance(second.exception(), Refusal)

    assert (transfer.payments.count(), faults()) == (1, [])


def test_discarding_a_draft_takes_with_it_the_next_month_that_is_being_drafted(town):
    july = draft().documents.get(customer=town[0].customer)
    read(town[0], "2025-08-31", all_day=1500)

    with other_clerk() as start:
        with transaction.atomic():
            draft("2025-08-31")
            discarding = start(lambda: discard_drafts([july.pk]))
        assert discarding.result() == 2

    assert not Document.objects.filter(customer=town[0].customer).exists()


def test_a_command_waits_for_a_chunk_of_its_job_that_a_worker_has_taken(town):
    with without_workers():
        job = start_run(until=day(UNTIL), today=day(TODAY)).job

    with other_clerk() as start:
        with transaction.atomic(), without_workers():
            run_chunk(job.chunks.earliest("pk").pk)
            command = start(lambda: run_here(job))
        assert command.result().state == "done"

    assert Document.objects.count() == 6


@row_locks
def test_verify_neither_waits_for_a_series_nor_holds_one(town, issuer):
    bill(on=TODAY)

    with other_clerk() as start, transaction.atomic():
        lock_series(issuer.pk, Kind.INVOICE)
        verifying = start(faults)
        assert verifying.done()

    assert verifying.result() == []


@row_locks
def test_reversing_a_part_of_a_transfer_while_the_rest_is_assigned(town):
    [transfer] = imported(mt940(("20.00", "tyt.: za prad")))
    to_first = {"transfer": transfer, "customer": town[0].customer, "today": day("2025-08-12")}
    assign_transfer(**to_first, amount=Decimal(5))
    part = transfer.payments.get()

    with other_clerk() as start:
        with transaction.atomic():
            BankTransfer.objects.select_for_update().get(pk=transfer.pk)  # Assigning begins so.
            reversing = start(lambda: reverse_entry(entry=part, reason="Pomyłka", today=day("2025-08-12")))
            assign_transfer(**to_first)
        reversing.result()

    assert (BankTransfer.objects.get().unassigned(), faults()) == (5, [])
