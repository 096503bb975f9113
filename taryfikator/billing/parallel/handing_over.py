"""Keeping a bill run from billing again what the old system billed."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.drafts import discard_drafts
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.parallel.models import BilledElsewhere, ParallelRun
from taryfikator.billing.parallel.running import lock_idle
from taryfikator.billing.runs.tasks import RUN_CHECKS
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.recording import adding_to, part
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Contract, ProsumerOpening

ISSUED_HERE = Settlement.objects.filter(
    contract=OuterRef("contract"), document__status=Document.Status.ISSUED
)
HAS_AN_OPENING = Exists(ProsumerOpening.objects.filter(contract=OuterRef("contract")))


def _overlapping() -> QuerySet[BilledElsewhere]:
    rows = BilledElsewhere.objects.alias(first=Coalesce("contract__billing_start", "contract__start"))
    return rows.filter(first__lte=F("until"))


def open_to_billing_twice() -> QuerySet[BilledElsewhere]:
    """Contracts whose first run here would bill days that the old system did."""
    return _overlapping().filter(~Exists(ISSUED_HERE), run__billed_here=False)


def invoiced_here_too(run: ParallelRun) -> int:
    """Only a correction can mend these."""
    return _overlapping().filter(Exists(ISSUED_HERE), run=run).count()


def left_to_the_clerk(run: ParallelRun) -> QuerySet[BilledElsewhere]:
    """A prosumer's opening balance is of the first billed day, so it has to be entered anew with that day."""
    return open_to_billing_twice().filter(HAS_AN_OPENING, run=run)


def refuse_billing_twice(run: BillRun) -> None:
    rows = open_to_billing_twice().select_related("run")
    if first := (rows.filter(contract__issuer=run.issuer_id) if run.issuer_id else rows).first():
        text = msg(
            "The old system has billed days that this run would bill again. Open the parallel run for "
            "%(month)s, under Billing, and say where billing here starts.",
            month=f"{first.run.month:%m.%Y}",
        )
        raise Refusal("wrong_state", text)


RUN_CHECKS.append(refuse_billing_twice)


@transaction.atomic
def hand_over(*, run: ParallelRun, user: Any = None) -> ParallelRun:
    """Each contract is then billed here from the day after the old system's last."""
    run = lock_idle(run)
    rows = open_to_billing_twice().filter(~HAS_AN_OPENING, run=run).order_by("contract")
    if ids := list(rows.values_list("pk", flat=True)):
        title = msg("Billing here starts after %(month)s", month=f"{run.month:%m.%Y}")
        run.handover = act = Act.objects.create(title=title, about="billing.parallelrun", made_by=user)
        act.job = run.job = start_job(HAND_OVER, ids, user=user, page=admin_url(run), act=act.pk)
        act.save()
        run.save()
    return run


@transaction.atomic
def set_billed_here(*, run: ParallelRun, billed_here: bool) -> None:
    ParallelRun.objects.filter(pk=lock_idle(run).pk).update(billed_here=billed_here)


def _hand_over(job: Job, row_ids: list[int]) -> None:
    contracts = BilledElsewhere.objects.filter(pk__in=row_ids).values("contract")
    lock_contracts(Contract.objects.filter(pk__in=contracts))
    rows = list(open_to_billing_twice().filter(pk__in=row_ids).select_related("contract"))
    drafted = Settlement.objects.filter(contract__in=[row.contract_id for row in rows])
    discard_drafts(drafted.values_list("document", flat=True))
    with adding_to(Act.objects.get(pk=job.parameters["act"])):
        for row in rows:
            with part():
                row.contract.billing_start = row.until + DAY
                row.contract._history_user = job.started_by  # type: ignore[attr-defined]
                row.contract.save()


HAND_OVER = JobKind("billing.hand_over", _("Setting where billing here starts"), _hand_over, chunk_size=100)
