"""Checking many contracts as a job, and giving one value to many."""

from collections.abc import Collection
from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.readiness.blanks import Writer, blank_for
from taryfikator.billing.readiness.models import READY, ReadinessCheck, Verdict
from taryfikator.billing.readiness.scopes import Scope
from taryfikator.common.acts.models import Act
from taryfikator.common.acts.recording import adding_to, part
from taryfikator.common.bulk import among, insert_rows, new
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.tariffs.catalogue import StoredCatalogue

KEPT = timedelta(days=7)


def page_of(scope: Scope) -> str:
    return f"{reverse('admin:billing_billrun_ready')}?{scope.query}"


def check_again(scope: Scope, contract_ids: Collection[int]) -> None:
    """Brings the stored check, if there is one, up to date for these contracts."""
    stored = ReadinessCheck.objects.filter(scope=scope.query)
    if not stored.exists():
        return
    found = scope.rehearse(contract_ids)
    with transaction.atomic():
        if check := stored.select_for_update(no_key=True).first():
            check.verdicts.filter(contract_id__in=among(contract_ids)).delete()
            insert_rows(
                [
                    new(Verdict, readiness_check=check, contract_id=pk, cause=cause)
                    for pk, gaps in found.items()
                    for cause in {gap.cause for gap in gaps} or [READY]
                ]
            )


def _check(job: Job, contract_ids: list[int]) -> None:
    check_again(Scope.from_query(job.parameters["scope"]), contract_ids)


def _fill(job: Job, contract_ids: list[int]) -> None:
    """A contract that the value does not suit keeps its gap, and so stays on the page."""
    scope, cause, value = job.parameters["scope"], job.parameters["cause"], job.parameters["value"]
    scope, writer = Scope.from_query(scope), Writer(job.started_by, StoredCatalogue())
    with adding_to(Act.objects.filter(pk=job.parameters["act"]).first()):
        for gaps in scope.rehearse(contract_ids).values():
            if blank := next((blank_for(gap) for gap in gaps if gap.cause == cause), None):
                with suppress(Refusal), transaction.atomic(), part():
                    blank.write(value, writer)
    check_again(scope, contract_ids)


CHECK = JobKind(
    "billing.check_ready", _("Checking the contracts"), _check, chunk_size=500, transactional=False
)
FILL = JobKind("billing.fill_in", _("Filling in the contracts"), _fill, chunk_size=20, in_order=True)


@transaction.atomic
def start_check(*, scope: Scope, user: Any) -> ReadinessCheck:
    """One that is already under way goes on."""
    checks = ReadinessCheck.objects.exclude(job__state=Job.State.RUNNING)
    checks.filter(Q(scope=scope.query) | Q(started_at__lt=timezone.now() - KEPT)).delete()
    check, is_new = ReadinessCheck.objects.get_or_create(scope=scope.query)
    if is_new:
        check.job = start_job(CHECK, scope.contract_ids(), user=user, page=page_of(scope), scope=scope.query)
        check.save()
    return check


@transaction.atomic
def start_filling(
    *, scope: Scope, cause: str, value: object, contract_ids: list[int], act: Act, user: Any
) -> None:
    if not (check := ReadinessCheck.objects.filter(scope=scope.query).first()):
        raise Refusal("invalid_input", msg("Check the contracts again first."))
    parameters = {"scope": scope.query, "cause": cause, "value": str(value), "act": act.pk}
    check.job = act.job = start_job(FILL, contract_ids, user=user, page=page_of(scope), **parameters)
    check.save()
    act.save()
