"""The month is done undisturbed and taken back, then done again under fire."""

import random
import sys
import time
from dataclasses import asdict
from itertools import zip_longest

from django.conf import settings
from django.db import connection

from taryfikator.billing.delivery.models import PostBatch
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.ledger.models import Allocation, LedgerEntry
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.common.commands import finish_here
from taryfikator.common.jobs import overlap, pace
from taryfikator.common.jobs.kinds import KINDS
from taryfikator.customers.models import Contract, Customer, Reading
from tests.benchmarks.town import MONTHS
from tests.factories import faults, pdf_text
from tests.faults.killing import Tally, finish_under_fire, new_worker
from tests.faults.stages import HOUSEHOLDS, STAGES, prepare
from tests.processes.books import rows_of, undisturbed
from tests.processes.hooks import import_in_pairs

MOST_SECONDS_TO_GO_ON = 15


def make_transactions_small():
    """So that a small town has as many commits as a large one. SQLite's chunks are still done in portions."""
    import_in_pairs()
    # With one worker, a chunk that comes out of its turn waits for nobody.
    overlap.LONGEST_WAIT = 0.05
    for kind in KINDS.values():
        vars(kind)["chunk_size"] = min(kind.chunk_size, 2 if kind.queue == "pdf" else 4)
    if settings.JOB_TRANSACTION_SECONDS:
        settings.JOB_TRANSACTION_SECONDS, pace.FEWEST = 1e-9, 2


def everything():
    """By numbers and codes: a killed transaction uses up PostgreSQL's ids."""
    pdfs = StoredPdf.objects.order_by("document__number").select_related("document")
    return {
        "customers": rows_of(Customer, "number"),
        "contracts": rows_of(Contract, "number", "customer__number", "point__code"),
        "readings": rows_of(Reading, "register__meter__number", "register__code", "date"),
        "history": [model.history.count() for model in (Customer, Contract, Reading)],
        "documents": rows_of(Document, "number", "customer__number", "delivery__state"),
        "settlements": rows_of(Settlement, "document__number", "contract__number", "basis__checksum"),
        "lines": rows_of(Line, "document__number"),
        "ledger": rows_of(LedgerEntry, "customer__number", "document__number", "note"),
        "allocations": rows_of(Allocation, "debit__reference", "credit__note"),
        "transfers": list(
            BankTransfer.objects.order_by("title").values_list(
                "title", "state", "payments__customer__number", "payments__amount"
            )
        ),
        "pdfs": [(one.document.number, pdf_text(one.read())) for one in pdfs],
        "batches": [pdf_text(one.file.read()) for one in PostBatch.objects.all()],
    }


def differences(expected, found):
    """The first of each kind of row."""
    for name in expected:
        pairs = (pair for pair in zip_longest(expected[name], found[name]) if pair[0] != pair[1])
        if pair := next(pairs, None):
            yield f"{name}: {pair[0]} became {pair[1]}"


def compare(kills, seed):
    began, seconds = time.monotonic(), {}

    def month():
        for stage in STAGES:
            job, start = stage.start(), time.thread_time()
            finish_here(job)
            seconds[stage.name] = time.thread_time() - start

    prepare()
    make_transactions_small()
    expected = undisturbed(month, everything)
    assert len(expected["documents"]) == len(expected["transfers"]) == HOUSEHOLDS * MONTHS
    new_worker()
    chance, tally, by_stage, share = random.Random(seed), Tally(), {}, 0
    for stage in STAGES:
        # What a stage had no time for passes to the next.
        due = kills * (share := share + stage.share) // 100 - tally.kills
        by_stage[stage.name] = finish_under_fire(stage.start(), due, seconds[stage.name], chance, tally)
        print(f"{connection.vendor}: {stage.name}, {by_stage[stage.name]} kills", file=sys.stderr)
    wrong = [*differences(expected, everything()), *(text for _check, text in faults())]
    return asdict(tally) | {
        "passed": not wrong and tally.kills == kills and tally.slowest_restart_s <= MOST_SECONDS_TO_GO_ON,
        "differences": wrong,
        "seed": seed,
        "kills_by_stage": by_stage,
        "compared": {name: len(rows) for name, rows in expected.items()},
        "minutes": round((time.monotonic() - began) / 60, 1),
    }
