"""A varied run's invoices, against WeasyPrint on a one-page table of 22 rows by 8. Times are this process's CPU."""

import logging
import time
from collections import Counter
from contextlib import contextmanager
from statistics import mean

from django.db import transaction
from weasyprint import HTML

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.delivery.tasks import MOST_IN_A_BATCH, post
from taryfikator.billing.printing.pdfs import pdfs_of
from taryfikator.common.messages import verbatim
from taryfikator.common.typesetting import documents
from taryfikator.common.typesetting.layouts import layout_of
from taryfikator.common.typesetting.merging import merge_for_both_sides
from taryfikator.customers.models import Contract
from taryfikator.demo import OPERATOR
from taryfikator.tariffs.models import Company
from tests.benchmarks.timing import seconds
from tests.benchmarks.workers import finish, peak_megabytes, two_workers
from tests.billing.ksef.invoicing import item, sell
from tests.billing.printing.varied import OUTSIDE_THE_FONT, Town, give_ksef_numbers
from tests.factories import make_customer

CELLS = "".join(
    "<tr>" + "".join(f"<td>{row * 137 + column},00</td>" for column in range(8)) + "</tr>"
    for row in range(22)
)
PLAIN = f"<table>{CELLS}</table>"
LONG_LINES = 5000


def cpu(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def plain():
    return HTML(string=PLAIN).write_pdf()


@contextmanager
def reasons_for_full_layouts():
    reasons, handler, logger = Counter(), logging.Handler(), documents.logger
    handler.emit = lambda record: reasons.update(map(str, record.args))
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield reasons
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def measure_run(ids):
    """From the first query to the stored file, starting with no layout. The table is rendered between batches."""
    assert layout_of.cache_info().currsize == 0
    plain()
    own = merging = size = 0
    plains = []
    with reasons_for_full_layouts() as reasons:
        for first in range(0, len(ids), MOST_IN_A_BATCH):
            spent, pdfs = cpu(list, pdfs_of(ids[first : first + MOST_IN_A_BATCH]))
            own, size = own + spent, size + sum(map(len, pdfs))
            merging += cpu(merge_for_both_sides, pdfs)[0]
            plains += [cpu(plain)[0] for _ in range(3)]
    return {
        "invoices": len(ids),
        "invoice_ms": round(own / len(ids) * 1000, 1),
        "plain_ms": round(mean(plains) * 1000, 1),
        "merging_ms": round(merging / len(ids) * 1000, 1),
        "mean_kb": round(size / len(ids) / 1000, 1),
        "layouts": layout_of.cache_info().misses,
        "full_layout_percent": round(reasons.total() / len(ids) * 100, 2),
        "full_layout_reasons": dict(reasons),
    }


def measure_long(operator):
    """A worker's peak for one long invoice: in shared layouts, and then with a name that fits none."""
    lines = [item(f"{number}.50", name=verbatim(f"Usługa nr {number}")) for number in range(LONG_LINES)]
    figures = {}
    for key, name in (("long", "Gmina Zmyślona"), ("long_in_full", OUTSIDE_THE_FONT)):
        invoice = sell(operator, *lines, customer=make_customer(name=name), on="2026-03-02")
        ids = [Delivery.objects.get(document=invoice).pk]
        with two_workers() as workers:
            spent = seconds(lambda ids=ids: (post(ids), finish()))
            peak = max(map(peak_megabytes, workers))
        assert invoice.pdfs.exists()
        figures[key] = {"lines": len(lines), "peak_mb": peak, "seconds": round(spent, 1)}
    return figures


def measure(customers=1000):
    town = Town(Company.objects.get(slug=OPERATOR))
    with transaction.atomic():
        # The benchmark's usual contracts are too much alike.
        Contract.objects.update(billing_start="2030-01-01")
        for _ in range(customers):
            town.add_customer()
    invoices = town.bill()
    give_ksef_numbers([one for one in invoices if one.buyer["nip"] or town.happens(0.5)])
    figures = measure_run([invoice.pk for invoice in invoices])
    ratio = round(figures["invoice_ms"] / figures["plain_ms"], 3)
    return {"pdf_vs_plain": ratio, "pdf": figures | measure_long(town.operator)}
