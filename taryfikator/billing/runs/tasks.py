"""A run's two jobs: drafting invoices or corrections, then issuing them."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.corrections.drafting import draft_corrections, invoices_to_check
from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.models import Document
from taryfikator.billing.runs.drafting import draft_contracts
from taryfikator.billing.runs.issuing import issue_checked
from taryfikator.billing.runs.models import BillRun
from taryfikator.billing.runs.schedule import unbilled
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract
from taryfikator.tariffs.models import Company


def _draft(job: Job, contract_ids: list[int]) -> None:
    draft_contracts(BillRun.objects.get(pk=job.parameters["run"]), contract_ids)


def _correct(job: Job, document_ids: list[int]) -> None:
    draft_corrections(BillRun.objects.get(pk=job.parameters["run"]), document_ids)


def _issue(job: Job, document_ids: list[int]) -> None:
    # A job that resumes after midnight must not date documents before others in the series.
    day = date.fromisoformat(job.parameters["day"]) if job.parameters["day"] else timezone.localdate()
    issue_checked(document_ids, today=day, user=job.started_by)


def _discard(job: Job, document_ids: list[int]) -> None:
    discard_drafts(document_ids)


DRAFT = JobKind("billing.draft", _("Drafting invoices"), _draft, chunk_size=500)
CORRECT = JobKind("billing.correct", _("Checking invoices"), _correct)
ISSUE = JobKind("billing.issue", _("Issuing invoices"), _issue, chunk_size=500, in_order=True)
DISCARD = JobKind("billing.discard", _("Discarding drafts"), _discard, in_order=True)


@transaction.atomic
def start_run(*, until: date, today: date, issuer: Company | None = None, user: Any = None) -> BillRun:
    if until > today:
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=until))
    return draft_run(BillRun.objects.create(until=until, issuer=issuer), user=user)


@transaction.atomic
def start_corrections(
    *,
    reason: str,
    until: date,
    since: date | None = None,
    contract: Contract | None = None,
    user: Any = None,
) -> BillRun:
    """Drafts a correction for each invoice of those days that today's data would give otherwise."""
    if not reason:
        raise Refusal("invalid_input", msg("A correction needs its reason."))
    run = BillRun.objects.create(reason=reason, since=since, until=until, contract=contract)
    return draft_run(run, user=user)


def draft_run(run: BillRun, *, user: Any = None) -> BillRun:
    """Drafts whatever is due and not yet drafted, so it also retries the contracts that failed."""
    if run.reason:
        return _start(run, CORRECT, invoices_to_check(run), user)
    return _start(run, DRAFT, unbilled(run.until, run.issuer_id).order_by("pk"), user)


def issue_run(run: BillRun, *, day: date | None = None, user: Any = None) -> BillRun:
    """With no day, each document is dated on the day that it is numbered."""
    drafts = run.documents.filter(status=Document.Status.DRAFT)
    return _start(
        run, ISSUE, drafts.order_by("start", "customer__number", "pk"), user, day=day and day.isoformat()
    )


def discard_run(run: BillRun, *, user: Any = None) -> BillRun:
    return _start(run, DISCARD, run.documents.filter(status=Document.Status.DRAFT).order_by("pk"), user)


@transaction.atomic
def _start(run: BillRun, kind: JobKind, rows: Any, user: Any, **parameters: Any) -> BillRun:
    run = BillRun.objects.select_for_update(no_key=True).get(pk=run.pk)
    if run.is_busy:
        raise Refusal("busy", msg("This run is still working. Wait until it has finished."))
    items = list(rows.values_list("pk", flat=True))
    run.job = start_job(kind, items, user=user, page=admin_url(run), run=run.pk, **parameters)
    run.save(update_fields=["job"])
    return run
