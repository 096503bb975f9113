"""A city's whole month on two workers: readings, invoices, PDFs and payments."""

import random
import time

from django.contrib.auth.models import User
from django.utils.timezone import localdate

from taryfikator.billing.bank.tasks import import_statements, upload_statements
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import post
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.periods import DAY
from taryfikator.common.tables.tasks import check_table, store_table
from taryfikator.customers.models import Reading
from taryfikator.customers.sheets.readings import ReadingSheet
from tests.benchmarks import runs
from tests.benchmarks.city import MEASURED
from tests.benchmarks.files import statements_paying, take_out_readings
from tests.benchmarks.timing import seconds
from tests.benchmarks.workers import finish, peak_megabytes, two_workers

PDFS_AT_ONCE = 2000
# A slow renderer is scaled from fewer PDFs, so that the benchmark still ends.
MOST_SECONDS_OF_PDFS = 240


def import_readings(file):
    user, _ = User.objects.get_or_create(username="month")
    upload = check_table(sheet=ReadingSheet, file=file, user=user, page_of=str)
    finish()
    store_table(upload_id=upload.pk, user=user)
    finish()


def print_some(run, most):
    """Renders, stores and merges invoices taken at random. Gives how many, and the seconds."""
    ids = list(Delivery.objects.filter(document__run=run).order_by("pk").values_list("pk", flat=True))
    chosen, done, began = random.Random(1).sample(ids, min(most, len(ids))), 0, time.perf_counter()
    while done < len(chosen) and time.perf_counter() - began < MOST_SECONDS_OF_PDFS:
        post(some := chosen[done : done + PDFS_AT_ONCE])
        finish()
        done += len(some)
    spent = time.perf_counter() - began
    assert StoredPdf.objects.count() == done
    return done, spent


def import_payments(files):
    for place, content in enumerate(files):
        import_statements(
            file=upload_statements(name="wyciag.sta", content=content), today=localdate() + place * DAY
        )
    finish()


def measure(pdfs):
    """Gives the figures as they come."""
    count = Reading.objects.count()
    file = take_out_readings(MEASURED.end)
    month = {"readings": count - Reading.objects.count()}
    with two_workers() as workers:
        month["readings_s"] = round(seconds(lambda: import_readings(file)), 1)
        assert Reading.objects.count() == count
        yield {"month": month}

        run, figures = runs.measure()
        invoices = figures["run"]["invoices"]
        month |= {name: figures["run"][name] for name in ("invoices", "drafting_s", "issuing_s")}
        yield figures | {"month": month}

        printed, spent = print_some(run, pdfs)
        month |= {"pdfs_measured": printed, "pdfs_measured_s": round(spent, 1)}
        month |= {"pdfs_s": round(spent * invoices / printed, 1), "pdfs_scaled": printed < invoices}
        yield {"month": month}

        files = statements_paying(run.documents.all(), localdate())
        month["payments_s"] = round(seconds(lambda: import_payments(files)), 1)
        assert BankTransfer.objects.filter(state=BankTransfer.State.MATCHED).count() == invoices
        peak = max(map(peak_megabytes, workers))
    whole = sum(month[f"{step}_s"] for step in ("readings", "drafting", "issuing", "pdfs", "payments"))
    yield {"month_minutes": round(whole / 60, 1), "worker_peak_mb": peak, "month": month}
