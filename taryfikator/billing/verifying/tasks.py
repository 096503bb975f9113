"""Checking every invariant of the books, as a job."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from celery.schedules import crontab
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.billing.verifying.contracts import check_days, check_inputs
from taryfikator.billing.verifying.customers import check_accounts
from taryfikator.billing.verifying.documents import check_documents, check_letters, check_numbers
from taryfikator.billing.verifying.models import Finding, Verification, found
from taryfikator.billing.verifying.money import (
    check_transfers,
    check_vat,
    check_workings,
    months_with_documents,
)
from taryfikator.billing.verifying.parties import check_parties
from taryfikator.billing.verifying.prosumers import check_deposits
from taryfikator.common import triggers
from taryfikator.common.admin.base import admin_url
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic
from taryfikator.common.messages import msg
from taryfikator.customers.models import Customer

ROWS_AT_ONCE = 250


def _check_whole() -> Iterator[Finding]:
    for name in triggers.missing():
        text = msg("The database trigger %(name)s is missing. Run the migrate command.", name=name)
        yield found(Finding.Check.GUARDS, text)
    yield from check_numbers()


def _check_customers(first: int, last: int) -> Iterable[Finding]:
    return chain(
        check_days(first, last),
        check_inputs(first, last),
        check_parties(first, last),
        check_accounts(first, last),
        check_workings(first, last),
        check_deposits(first, last),
        check_letters(first, last),
    )


PARTS: dict[str, Callable[..., Iterable[Finding]]] = {
    "whole": _check_whole,
    "documents": check_documents,
    "customers": _check_customers,
    "transfers": check_transfers,
    "vat": check_vat,
}


def _verify(job: Job, parts: list[list[Any]]) -> list[Finding]:
    return [finding for name, *ids in parts for finding in PARTS[name](*ids)]


def _store(job: Job, findings: list[Finding]) -> None:
    for finding in findings:
        finding.verification_id = job.parameters["verification"]
    Finding.objects.bulk_create(findings)


VERIFY = JobKind("billing.verify", _("Checking the books"), _store, chunk_size=1, study=_verify)


@transaction.atomic
def start_verification(*, user: Any = None) -> Verification:
    parts: list[list[Any]] = [["whole"], *(["vat", *month] for month in months_with_documents())]
    for name, model in (("documents", Document), ("customers", Customer), ("transfers", BankTransfer)):
        ids = list(model.objects.order_by("pk").values_list("pk", flat=True))
        for first in range(0, len(ids), ROWS_AT_ONCE):
            parts.append([name, ids[first], ids[min(first + ROWS_AT_ONCE, len(ids)) - 1]])
    verification = Verification.objects.create()
    verification.job = start_job(
        VERIFY, parts, user=user, page=admin_url(verification), verification=verification.pk
    )
    verification.save()
    return verification


@periodic("billing.verify", crontab(hour=1, minute=30))
def verify_nightly() -> None:
    if not Job.objects.filter(kind=VERIFY.name, state=Job.State.RUNNING).exists():
        start_verification()
