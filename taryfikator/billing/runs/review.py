"""What a clerk sees of a run: its totals, its problems by cause, and the drafts to look at first."""

from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, Sum
from django.http import QueryDict

from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.usual import unusual_drafts
from taryfikator.billing.drafting.models import BillRun, Problem
from taryfikator.billing.readiness.causes import Remedy, remedy_of
from taryfikator.billing.readiness.gaps import Gap
from taryfikator.billing.readiness.groups import Group, groups_of
from taryfikator.common.messages import Message, msg
from taryfikator.common.periods import Period
from taryfikator.common.translation import show

FIRST_PROBLEMS = 5
MOST_UNUSUAL = 50


class Unusual(NamedTuple):
    """`is_far_above` every invoice that the customer has had."""

    document: Document
    usual: Decimal | None
    reason: Message
    is_far_above: bool


def _gap_of(problem: Problem) -> Gap:
    return Gap(problem.contract, Period(problem.start, problem.end), problem.code, problem.message)


def remedy_for(problem: Problem) -> Remedy:
    return remedy_of(_gap_of(problem))


def problems_by_cause(run: BillRun, asked: QueryDict) -> list[Group]:
    def ids_of(code: str) -> Sequence[int]:
        return run.problems.filter(code=code).values_list("contract", flat=True).distinct()  # type: ignore[return-value]

    def gaps_of(contract_ids: Collection[int]) -> list[Gap]:
        shown = run.problems.filter(contract__in=contract_ids)
        return list(map(_gap_of, shown.select_related("contract__customer", "contract__point")))

    counts = run.problems.order_by().values_list("code").annotate(Count("contract", distinct=True))
    return groups_of(dict(counts), ids_of, gaps_of, asked, FIRST_PROBLEMS)


def most_unusual(run: BillRun) -> list[Unusual]:
    """The drafts far above all earlier invoices, and then those that differ most from the usual."""
    far: dict[int, Any] = {
        one.pk: one for one in unusual_drafts(run.documents.all()).order_by("-gross")[:MOST_UNUSUAL]
    }
    deviations = run.deviations.filter(document__status=Document.Status.DRAFT).select_related("document")
    largest = deviations.order_by("-size", "pk")[:MOST_UNUSUAL]
    found = {
        one.document_id: Unusual(one.document, one.usual, one.reason, one.document_id in far)
        for one in (*largest, *deviations.filter(document__in=list(far)))
    }
    for pk, document in far.items():
        reason = msg("The largest invoice so far came to %(amount)s zł.", amount=document.largest)
        found.setdefault(pk, Unusual(document, None, reason, True))
    return sorted(found.values(), key=lambda one: not one.is_far_above)


def totals_by_status(run: BillRun) -> dict[str, dict[str, Any]]:
    rows = run.documents.values("status").annotate(documents=Count("pk"), total=Sum("gross"))
    return {row["status"]: dict(row) for row in rows}


def warnings_of(run: BillRun) -> list[tuple[str, int]]:
    """Each warning once, with the number of drafts that carry it."""
    drafts = run.documents.filter(status=Document.Status.DRAFT)
    counts: Counter[str] = Counter()
    for row in drafts.values("warnings").annotate(documents=Count("pk")):
        counts.update({show(Message.from_json(warning)): row["documents"] for warning in row["warnings"]})
    return counts.most_common()
