"""Importing a file and undoing that both read slowly first, and then write under one lock."""

from typing import NamedTuple

from django.db.models import Count

from taryfikator.billing.ledger.transfers import StatementFile
from taryfikator.tariffs.models import Company

UNDOING_JOB = "billing.withdraw_import"


class Imports(NamedTuple):
    """What screening depends on. If it has changed by the time that the lock is taken, screen again."""

    being_undone: frozenset[int]
    counts: dict[str, int]


def lock_imports() -> None:
    """One at a time, or two overlapping files would each find the same transfer new."""
    list(Company.objects.filter(issues_invoices=True).order_by("pk").select_for_update(no_key=True))


def is_being_undone(file: StatementFile) -> bool:
    """Also while its job has failed, and waits to be resumed."""
    return file.job is not None and file.job.kind == UNDOING_JOB and not file.withdrawn_on


def imports_now() -> Imports:
    # In this order, since an undoing ends without the lock, and must show in one or the other.
    unfinished = StatementFile.objects.filter(job__kind=UNDOING_JOB, withdrawn_on=None)
    being_undone = frozenset(unfinished.values_list("pk", flat=True))
    return Imports(being_undone, StatementFile.objects.aggregate(Count("imported_on"), Count("withdrawn_on")))
