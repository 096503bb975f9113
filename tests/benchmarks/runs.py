"""Drafting and issuing a month with two workers, against a plain COPY of the rows that it wrote."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.db.models import Max

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import post
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.common.jobs.models import Job
from taryfikator.config.processes import WORKER
from taryfikator.customers.models import Contract
from tests.benchmarks.city import MEASURED
from tests.benchmarks.timing import seconds

WRITTEN = ("Document", "Settlement", "Line", "LedgerEntry", "Allocation", "Delivery")


@contextmanager
def two_workers():
    address = f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{connection.settings_dict['NAME']}"
    environment = os.environ | {"DATABASE_URL": address, "C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore"}
    logs = [settings.DATA_DIR / f"worker-{number}.log" for number in range(2)]
    workers = []
    try:
        for log in logs:
            with log.open("w") as output:
                command = [sys.executable, "-m", *WORKER, "--loglevel=INFO"]
                workers.append(subprocess.Popen(command, env=environment, stdout=output, stderr=output))
        while not all(" ready." in log.read_text() for log in logs):
            assert all(worker.poll() is None for worker in workers), logs[0].read_text()
            time.sleep(0.2)
        yield workers
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


def finish():
    while Job.objects.filter(state=Job.State.RUNNING).exists():
        time.sleep(0.1)
    assert not (failed := Job.objects.filter(state=Job.State.FAILED).first()), str(failed.error)


def peak_megabytes(process):
    status = dict(line.split(":", 1) for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) // 1024


def copy_seconds(last_ids):
    """Into empty tables with the same indexes and checks, but no foreign keys or triggers, in one transaction."""
    with tempfile.TemporaryDirectory() as folder, connection.cursor() as cursor:
        for table, last in last_ids.items():
            cursor.execute(f"CREATE TABLE copy_of_{table} (LIKE {table} INCLUDING ALL)")
            written = f"COPY (SELECT * FROM {table} WHERE id > {last}) TO STDOUT"
            with cursor.copy(written) as rows, Path(folder, table).open("wb") as file:
                file.writelines(rows)

        @transaction.atomic
        def copy_in():
            for table in last_ids:
                with (
                    cursor.copy(f"COPY copy_of_{table} FROM STDIN") as rows,
                    Path(folder, table).open("rb") as file,
                ):
                    while block := file.read(2**20):
                        rows.write(block)

        cursor.execute("CHECKPOINT")
        return seconds(copy_in)


def measure(pdfs):
    models = [apps.get_model("billing", name) for name in WRITTEN]
    last_ids = {
        model._meta.db_table: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in models
    }
    with two_workers() as workers:
        began = time.perf_counter()
        run = start_run(until=MEASURED.end, today=MEASURED.end)
        finish()
        drafted = time.perf_counter()
        issue_run(run)
        finish()
        issued = time.perf_counter()
        count = run.documents.filter(status="issued").count()
        assert count == Contract.objects.count(), [str(one.message) for one in run.problems.all()[:3]]
        finish()
        copying = copy_seconds(last_ids)
        deliveries = list(Delivery.objects.filter(document__run=run).values_list("pk", flat=True)[:pdfs])
        printing = seconds(lambda: (post(deliveries), finish()))
        peak = max(map(peak_megabytes, workers))
    return {
        "run_vs_copy": round((issued - began) / copying, 2),
        "invoices_per_second": round(count / (issued - began)),
        "worker_peak_mb": peak,
        "run": {
            "invoices": count,
            "drafting_s": round(drafted - began, 1),
            "issuing_s": round(issued - drafted, 1),
            "copy_s": round(copying, 2),
            "pdfs": len(deliveries),
            "pdfs_s": round(printing),
        },
    }
