"""Drafting and issuing a month with two workers, against a plain COPY of the rows that it wrote."""

import tempfile
import time
from pathlib import Path

from django.apps import apps
from django.db import connection, transaction
from django.db.models import Max

from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.customers.models import Contract
from tests.benchmarks.city import MEASURED
from tests.benchmarks.timing import seconds
from tests.benchmarks.workers import finish

WRITTEN = ("Document", "Settlement", "Line", "LedgerEntry", "Allocation", "Delivery")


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


def measure():
    """Needs the workers. Gives the run and its figures."""
    models = [apps.get_model("billing", name) for name in WRITTEN]
    last_ids = {
        model._meta.db_table: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in models
    }
    began = time.perf_counter()
    run = start_run(until=MEASURED.end, today=MEASURED.end)
    finish()
    drafted = time.perf_counter()
    issue_run(run)
    finish()
    issued = time.perf_counter()
    count = run.documents.filter(status="issued").count()
    assert count == Contract.objects.count(), [str(one.message) for one in run.problems.all()[:3]]
    copying = copy_seconds(last_ids)
    return run, {
        "run_vs_copy": round((issued - began) / copying, 2),
        "invoices_per_second": round(count / (issued - began)),
        "run": {
            "invoices": count,
            "drafting_s": round(drafted - began, 1),
            "issuing_s": round(issued - drafted, 1),
            "copy_s": round(copying, 2),
        },
    }
