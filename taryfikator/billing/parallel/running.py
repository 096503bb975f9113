"""A parallel run's two jobs: reading the old system's file, then pricing. Both write only in short steps."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any
from uuid import uuid4

from django.core.files import File
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.parallel.comparing import Pair, compare
from taryfikator.billing.parallel.matching import comparisons_of
from taryfikator.billing.parallel.models import BilledElsewhere, Comparison, ParallelRun
from taryfikator.billing.parallel.old_file import PURPOSE, OldBill, OldFile, read_old_file, unmatched
from taryfikator.billing.parallel.pricing import Pricer
from taryfikator.common.admin.base import admin_url
from taryfikator.common.bulk import among, insert_rows, update_rows
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.common.tables.headings import Headings, find_headings
from taryfikator.common.tables.remembering import remember, remembered
from taryfikator.tariffs.models import Company

AT_ONCE = 2000
RESULTS = (
    *("outcome", "start", "end", "is_gross", "old_total", "our_total", "pairs", "differs_in", "lines"),
    *("readings", "cause", "problem", "problem_contract"),
)


def headings_of(run: ParallelRun) -> Headings:
    if not run.file:
        raise Refusal("wrong_state", msg("The file is no longer kept. Start a new parallel run."))
    with run.file.storage.open(str(run.file)) as file:
        return find_headings(file)


@transaction.atomic
def start_parallel_run(
    *, month: date, file: File, today: date, issuer: Company | None = None, user: Any = None
) -> ParallelRun:
    """If its headings are new, it then waits for `match`."""
    if month > today:
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=month))
    known = remembered(PURPOSE, find_headings(file))
    run = ParallelRun.objects.create(
        month=month.replace(day=1), issuer=issuer, file=File(file, uuid4().hex), name=str(file.name)[-200:]
    )
    return match(run=run, places=known.places, **known.options, user=user) if known else run


@transaction.atomic
def match(
    *,
    run: ParallelRun,
    places: Mapping[str, int] | None = None,
    with_vat: bool | None = None,
    charges: Mapping[str, str] | None = None,
    user: Any = None,
) -> ParallelRun:
    """Notes what a clerk said of the file, also for the next one like it, and prices the run."""
    run = lock_idle(run)
    run.places, run.charges = dict(places or run.places), {**run.charges, **(charges or {})}
    run.with_vat = run.with_vat if with_vat is None else with_vat
    if "charge" in run.places:
        run.with_vat = "net" not in run.places
    answers = {"with_vat": run.with_vat, "charges": run.charges}
    remember(purpose=PURPOSE, headings=headings_of(run), places=run.places, **answers)
    run.save()
    return price_again(run=run, user=user)


@transaction.atomic
def price_again(*, run: ParallelRun, user: Any = None) -> ParallelRun:
    """From the file, since contracts may have been added or renumbered."""
    run = lock_idle(run)
    if not (run.file and run.places):
        raise Refusal("wrong_state", msg("The file is no longer kept. Start a new parallel run."))
    run.errors, run.by_charge, run.priced_at = [], {}, None
    run.job = start_job(READ, [run.pk], user=user, page=admin_url(run), run=run.pk)
    run.save()
    return run


@transaction.atomic
def delete_run(*, run: ParallelRun) -> None:
    run = lock_idle(run)
    run.drop_file()
    run.delete()


def lock_idle(run: ParallelRun) -> ParallelRun:
    run = ParallelRun.objects.select_for_update(no_key=True).get(pk=run.pk)
    if run.is_busy:
        raise Refusal("busy", msg("This run is still working. Wait until it has finished."))
    return run


def _current(job: Job) -> Any:
    """Its run, unless that has been deleted or has gone on to another job."""
    return ParallelRun.objects.filter(pk=job.parameters["run"], job=job)


def _read(job: Job, run_ids: list[int]) -> None:
    if (run := _current(job).first()) is None:
        return
    try:
        with run.file.open("rb") as file:
            found = read_old_file(file, run.places, run.charges)
    except Refusal as refusal:
        found = OldFile(run.names, {}, [refusal.message])
    if not (found.errors or found.bills or unmatched(found.names, run.charges)):
        found.errors.append(msg("No column is matched to an amount."))
    while ids := list(run.comparisons.values_list("pk", flat=True)[:AT_ONCE]):
        Comparison.objects.filter(pk__in=among(ids)).delete()
    if not (found.errors or unmatched(found.names, run.charges)):
        rows = comparisons_of(run, found.bills)
        while batch := list(islice(rows, AT_ONCE)):
            with transaction.atomic():
                if not _current(job).select_for_update(no_key=True).exists():
                    return
                insert_rows(batch)
    _current(job).update(names=found.names, errors=[error.to_json() for error in found.errors])


def _start_pricing(job: Job) -> None:
    run = _current(job).first()
    if run and (ids := list(run.comparisons.order_by("pk").values_list("pk", flat=True))):
        run.billed_elsewhere.all().delete()
        _current(job).update(job=start_job(PRICE, ids, user=job.started_by, page=job.page, run=run.pk))


def _price(job: Job, comparison_ids: list[int]) -> None:
    if (run := _current(job).first()) is None:
        return
    waiting = Comparison.objects.filter(pk__in=among(comparison_ids), outcome="")
    rows = list(waiting)
    given = {
        pk: OldBill.from_json(row.old).periods if row.old else set() for row in rows for pk in row.contracts
    }
    pricer, elsewhere, not_due = Pricer(run.days, given), [], set()
    for row in rows:
        priced = [pricer.price(pk) for pk in row.contracts if pk in pricer.contracts]
        compare(run, row, priced)
        if row.old:
            elsewhere += [
                BilledElsewhere(run=run, contract=one.contract, until=one.periods[-1].end)
                for one in priced
                if one.periods
            ]
        elif not any(one.periods or one.refusal for one in priced):
            not_due.add(row.pk)
    with transaction.atomic():
        # A chunk that was delivered twice must be counted once.
        if (run := _current(job).select_for_update(no_key=True).first()) and waiting.count() == len(rows):
            update_rows([row for row in rows if row.pk not in not_due], RESULTS)
            waiting.filter(pk__in=not_due).delete()
            insert_rows(elsewhere)
            _current(job).update(by_charge=_with_sums_of(rows, run.by_charge))


def _with_sums_of(rows: Sequence[Comparison], sums: dict[str, list[Any]]) -> dict[str, list[Any]]:
    for pair in (Pair.from_json(stored) for row in rows for stored in row.pairs):
        old, ours, differing = sums.get(pair.key, (0, 0, 0))
        sums[pair.key] = [
            f"{Decimal(old) + pair.old:f}",
            f"{Decimal(ours) + pair.ours:f}",
            differing + pair.differs,
        ]
    return sums


def _finish(job: Job) -> None:
    _current(job).update(priced_at=timezone.now())


READ = JobKind(
    "billing.parallel_read",
    _("Reading the old system's file"),
    _read,
    transactional=False,
    finish=_start_pricing,
)
PRICE = JobKind(
    "billing.parallel_price",
    _("Pricing the parallel run"),
    _price,
    chunk_size=500,
    transactional=False,
    finish=_finish,
)
