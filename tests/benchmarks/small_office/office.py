"""The real `serve`, with its web server, workers and scheduler. This process is the colleague who starts the jobs."""

import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from statistics import median

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.utils.timezone import localdate

from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.billing.verifying.tasks import start_verification
from taryfikator.common.jobs.models import Job
from taryfikator.common.tables.tasks import check_table, store_table
from tests.benchmarks import town
from tests.benchmarks.files import statements_paying
from tests.benchmarks.small_office.clerk import Clerk
from tests.benchmarks.timing import seconds
from tests.processes.harness import ENDS_WITH_US, ROOT, free_port, wait_for


@contextmanager
def served():
    port, log = free_port(), settings.DATA_DIR / "serve.log"
    with log.open("w") as output:
        command = [*ENDS_WITH_US, sys.executable, ROOT / "manage.py", "serve", "--port", str(port)]
        server = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        wait_for(lambda: "Ctrl-C" in log.read_text() or server.poll(), log.read_text)
        yield port
    finally:
        server.terminate()
        server.wait()
    assert "database is locked" not in log.read_text(), log.read_text()


def finish(job):
    """That job alone: the scheduler starts others meanwhile."""
    while (job := Job.objects.get(pk=job.pk)).is_running:
        time.sleep(0.2)
    assert job.state == Job.State.DONE, str(job.error)


def import_sheet(sheet, file, user):
    upload = check_table(sheet=sheet, file=file, user=user, page_of=str)
    finish(upload.job)
    store_table(upload_id=upload.pk, user=user)
    upload.refresh_from_db()
    finish(upload.job)


def import_payments():
    for content in statements_paying(Document.objects.all(), localdate()):
        file = upload_statements(name="wyciag.sta", content=content)
        finish(import_statements(file=file, today=localdate()).job)


def steps(households, user):
    for name, (sheet, file) in town.sheets_of(households).items():
        yield name, partial(import_sheet, sheet, file, user)
    yield "drafting", lambda: finish(start_run(until=town.READ_ON[1], today=localdate()).job)
    yield "issuing", lambda: finish(issue_run(BillRun.objects.get()).job)
    yield "payments", import_payments
    yield "verifying", lambda: finish(start_verification().job)


def measure(households):
    call_command("migrate", verbosity=0)
    town.add_operator()
    user, during = User.objects.create_superuser("clerk"), {}
    with served() as port:
        clerk = Clerk(user, port)
        idle = median(clerk.save() for _ in range(5))
        for name, step in steps(households, user):
            with clerk.saving() as waits:
                spent = seconds(step)
            during[name] = {"job_s": round(spent), "saves": len(waits), "longest_s": round(max(waits), 2)}
            print(name, during[name], file=sys.stderr)
    invoices = Document.objects.filter(status=Document.Status.ISSUED).count()
    assert invoices == households
    assert BankTransfer.objects.filter(state=BankTransfer.State.MATCHED).count() == households
    return {
        "sqlite_save_wait_s": max(one["longest_s"] for one in during.values()),
        "sqlite": {"households": households, "invoices": invoices, "idle_save_s": round(idle, 2)} | during,
    }
