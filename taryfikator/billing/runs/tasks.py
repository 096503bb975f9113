"""A run's two jobs: drafting invoices or corrections, then issuing them."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.corrections.averaging import discard_with_averages
from taryfikator.billing.corrections.tasks import check_invoices
from taryfikator.billing.delivery.tasks import ready_to_send
from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.invoices import draft_contracts
from taryfikator.billing.drafting.jobs import start_work
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import unbilled
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.billing.runs.pdfs_ahead import render_ahead
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.overlap import wait_for_turn
from taryfikator.common.jobs.schedule import periodic
from taryfikator.common.messages import msg
from taryfikator.tariffs.models import Company

# Rooms above this one may stop a run here from drafting or issuing, by raising a `Refusal`.
RUN_CHECKS: list[Callable[[BillRun], None]] = []


def _check(run: BillRun) -> None:
    for check in () if run.reason else RUN_CHECKS:
        check(run)


@contextmanager
def _collecting_afterwards() -> Iterator[None]:
    """A chunk's objects live to its end, so looking for garbage among them is a tenth of the work, in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
            gc.collect(0)


@_collecting_afterwards()
def _draft(job: Job, contract_ids: list[int]) -> None:
    draft_contracts(BillRun.objects.get(pk=job.parameters["run"]), contract_ids)


@_collecting_afterwards()
def _issue(job: Job, document_ids: list[int]) -> None:
    # A job that resumes after midnight must not date documents before others in the series.
    day = date.fromisoformat(job.parameters["day"]) if job.parameters["day"] else timezone.localdate()
    issue_checked(
        document_ids, today=day, user=job.started_by, wait=partial(wait_for_turn, job, document_ids)
    )


def _discard(job: Job, document_ids: list[int]) -> None:
    discard_with_averages(document_ids, today=timezone.localdate())


DRAFT = JobKind("billing.draft", _("Drafting invoices"), _draft, chunk_size=500)
ISSUE = JobKind("billing.issue", _("Issuing invoices"), _issue, chunk_size=500, in_order=True, overlaps=True)
DISCARD = JobKind("billing.discard", _("Discarding drafts"), _discard, in_order=True)


@transaction.atomic
def start_run(*, until: date, today: date, issuer: Company | None = None, user: Any = None) -> BillRun:
    if until > today:
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=until))
    return draft_run(BillRun.objects.create(until=until, issuer=issuer), user=user)


def draft_run(run: BillRun, *, user: Any = None) -> BillRun:
    """Drafts whatever is due and not yet drafted, so it also retries the contracts that failed."""
    if run.reason:
        return check_invoices(run, user=user)
    _check(run)
    return start_work(run, DRAFT, unbilled(run.until, run.issuer_id).order_by("pk"), user)


def issue_run(run: BillRun, *, day: date | None = None, user: Any = None) -> BillRun:
    """With no day, each document is dated on the day that it is numbered."""
    _check(run)
    drafts = run.documents.filter(status=Document.Status.DRAFT)
    return start_work(
        run, ISSUE, drafts.order_by("start", "customer__number", "pk"), user, day=day and day.isoformat()
    )


def discard_run(run: BillRun, *, user: Any = None) -> BillRun:
    return start_work(run, DISCARD, run.documents.filter(status=Document.Status.DRAFT).order_by("pk"), user)


@periodic("billing.render_ahead", 60)
def render_waiting() -> None:
    render_ahead(ready_to_send(), today=timezone.localdate())
