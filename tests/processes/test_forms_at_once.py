"""The second request arrives while the first is still at work."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from types import SimpleNamespace

from django.db import connection, transaction
from django.urls import reverse

from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.ledger import admin as ledger_pages
from taryfikator.billing.runs.tasks import start_run
from taryfikator.common import sent_twice
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.running import without_workers
from tests.factories import day
from tests.filling import OpenForm
from tests.processes.books import TODAY, UNTIL, other_clerk


def test_a_double_click_waits_for_the_first_and_gets_its_answer(town, clerk, monkeypatch):
    form = OpenForm(clerk, reverse("admin:billing_ledgerentry_payment", args=[town[0].customer_id]))
    record, twins, twin_waits = ledger_pages.record_payment, [], Event()
    clock = SimpleNamespace(
        monotonic=time.monotonic, sleep=lambda pause: (twin_waits.set(), time.sleep(pause))
    )
    monkeypatch.setattr(sent_twice, "time", clock)

    def click_again():
        try:
            return form.send(amount="50")
        finally:
            connection.close()

    def record_after_a_second_click(**values):
        twins.append(threads.submit(click_again))
        assert twin_waits.wait(20)
        return record(**values)

    monkeypatch.setattr(ledger_pages, "record_payment", record_after_a_second_click)
    with ThreadPoolExecutor(1) as threads:
        assert form.send(amount="50").url == twins[0].result().url

    assert town[0].customer.ledger_entries.count() == 1


def test_of_two_runs_started_together_one_is_refused(town):
    def run():
        with without_workers():
            return start_run(until=day(UNTIL), today=day(TODAY))

    with other_clerk() as start:
        with transaction.atomic():
            run()
            second = start(run)
        assert isinstance(second.exception(), Refusal)

    assert BillRun.objects.count() == 1
