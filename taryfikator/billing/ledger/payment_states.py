"""Whether a document is paid. `payment_of` tells it for one, and `in_state` finds those in a state."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Prefetch, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import pgettext_lazy

from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.ledger.balances import OpenItem, split_by_plan, total_of, unsettled_entries
from taryfikator.billing.ledger.models import Allocation, InstalmentPlan, LedgerEntry
from taryfikator.common.bulk import among
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import last_late_day

Kind = LedgerEntry.Kind
GIVING_UP = (Kind.WRITE_OFF, Kind.WRITE_BACK)
# What an allocation does to its debt.
PAYS, LOWERS, WRITES_OFF = "pays", "lowers", "writes_off"


class State(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("state of payment", "draft")
    UNPAID = "unpaid", pgettext_lazy("state of payment", "to pay")
    PART_PAID = "part_paid", pgettext_lazy("state of payment", "part paid")
    OVERDUE = "overdue", pgettext_lazy("state of payment", "overdue")
    PAID = "paid", pgettext_lazy("state of payment", "paid")
    WRITTEN_OFF = "written_off", pgettext_lazy("state of payment", "written off")
    NOTHING_DUE = "nothing_due", pgettext_lazy("state of payment", "nothing to pay")
    CREDIT = "credit", pgettext_lazy("state of payment", "in the customer's favour")


class Payment(NamedTuple):
    """`paid`, `lowered`, `written_off` and `left` add up to the gross amount of a document that is a debt."""

    state: State
    paid: Decimal = ZERO
    lowered: Decimal = ZERO
    written_off: Decimal = ZERO
    left: Decimal = ZERO
    overdue: Decimal = ZERO
    # What is left, by due date. A plan gives several.
    items: tuple[OpenItem, ...] = ()
    is_planned: bool = False


def _allocations() -> QuerySet[Any]:
    """A credit pays a debt, unless it corrects that document or is the settlement that sets it off."""
    corrected = Coalesce("debit__document__corrects", "debit__document")
    credited = Coalesce(OuterRef("credit__document__corrects"), OuterRef("credit__document"))
    set_off = Line.objects.filter(document=credited, sets_off=OuterRef("debit__document"))
    return Allocation.objects.annotate(
        effect=Case(
            When(credit__kind__in=GIVING_UP, then=Value(WRITES_OFF)),
            When(credit__document=None, then=Value(PAYS)),
            When(Q(credit__document__corrects=corrected) | Exists(set_off), then=Value(LOWERS)),
            default=Value(PAYS),
        )
    )


def with_payments(documents: QuerySet[Document]) -> QuerySet[Document]:
    """So that `payment_of` makes no query."""
    return documents.prefetch_related(
        Prefetch("ledger_entry__settled_by", _allocations(), "allocations"),
        Prefetch(
            "ledger_entry__plans",
            InstalmentPlan.objects.filter(withdrawn_on=None).order_by("pk"),
            "standing_plans",
        ),
    )


def payment_of(document: Document, today: date) -> Payment:
    entry = getattr(document, "ledger_entry", None) if document.is_issued else None
    if entry is None:
        return Payment(State.NOTHING_DUE if document.is_issued else State.DRAFT)
    if entry.amount <= 0:
        return Payment(State.CREDIT if entry.remaining else State.NOTHING_DUE, left=entry.remaining)
    if not hasattr(entry, "allocations"):
        return payment_of(with_payments(Document.objects.all()).get(pk=document.pk), today)
    paid, lowered, written_off = (
        sum((one.amount for one in entry.allocations if one.effect == effect), ZERO)
        for effect in (PAYS, LOWERS, WRITES_OFF)
    )
    plan = entry.standing_plans[-1] if entry.standing_plans else None
    items = sorted(split_by_plan(entry, entry.remaining, plan), key=lambda item: item.due_on)
    overdue = total_of(item for item in items if item.days_overdue(today))
    if entry.remaining:
        state = State.OVERDUE if overdue else State.PART_PAID if paid else State.UNPAID
    else:
        state = State.WRITTEN_OFF if written_off else State.PAID if paid else State.NOTHING_DUE
    return Payment(state, paid, lowered, written_off, entry.remaining, overdue, tuple(items), bool(plan))


def with_something_to_pay(documents: QuerySet[Document]) -> QuerySet[Document]:
    return _of(documents, unsettled_entries().filter(remaining__gt=0))


def in_state(documents: QuerySet[Document], state: str, today: date) -> QuerySet[Document]:
    """Each search starts from the few entries that are open, written off or credited, not from all documents."""
    if state == State.DRAFT:
        return documents.filter(status=Document.Status.DRAFT)
    if state == State.CREDIT:
        return _of(documents, unsettled_entries().filter(remaining__lt=0))
    if state in (State.OVERDUE, State.PART_PAID, State.UNPAID):
        debts, is_late = unsettled_entries().filter(remaining__gt=0), _is_overdue(today)
        if state == State.OVERDUE:
            return _of(documents, debts.filter(is_late))
        timely = debts.filter(~is_late)
        paid_into = _debts_with(PAYS, debit__in=timely.filter(remaining__lt=F("amount")))
        part_paid = _document_ids(LedgerEntry.objects.filter(pk__in=paid_into, document__isnull=False))
        if state == State.PART_PAID:
            return documents.filter(pk__in=among(part_paid))
        return _of(documents, timely.exclude(document__in=among(part_paid)) if part_paid else timely)
    settled = LedgerEntry.objects.filter(remaining=0, document__isnull=False)
    # This is the condition of an index. The planner takes such credits for many, so it is given their ids.
    credits = LedgerEntry.objects.filter(amount__lte=0).exclude(kind=Kind.PAYMENT)
    write_offs = credits.filter(kind__in=GIVING_UP).values_list("pk", flat=True)
    written_off = _document_ids(settled.filter(pk__in=_debts_with(WRITES_OFF, credit__in=among(write_offs))))
    if state == State.WRITTEN_OFF:
        return documents.filter(pk__in=among(written_off))
    lowerings = credits.filter(kind=Kind.DOCUMENT)
    lowered = _debts_with(LOWERS, credit__in=among(lowerings.values_list("pk", flat=True)))
    cancelled = _document_ids(settled.filter(pk__in=lowered.filter(total=F("debit__amount"))))
    nothing_due = cancelled + _document_ids(lowerings.filter(remaining=0))
    if state == State.NOTHING_DUE:
        return documents.filter(pk__in=among(nothing_due))
    is_open = Exists(unsettled_entries().filter(document=OuterRef("pk")))
    issued = documents.filter(~is_open, status=Document.Status.ISSUED)
    others = written_off + nothing_due
    return issued.exclude(pk__in=among(others)) if others else issued


def _of(documents: QuerySet[Document], entries: QuerySet[LedgerEntry]) -> QuerySet[Document]:
    return documents.filter(pk__in=entries.values("document"))


def _document_ids(entries: QuerySet[LedgerEntry]) -> list[int]:
    return list(entries.values_list("document", flat=True))


def _debts_with(effect: str, **narrowing: object) -> QuerySet[Any, Any]:
    """Their ids. An allocation that a later one undid does not count."""
    sums = _allocations().filter(effect=effect, **narrowing).values("debit").annotate(total=Sum("amount"))
    return sums.filter(total__gt=0).values("debit")


def _is_overdue(today: date) -> Q:
    """A plan's own dates replace the due date."""
    standing = InstalmentPlan.objects.filter(withdrawn_on=None, entry__remaining__gt=0).exclude(
        entry__document=None
    )
    latest = {plan.entry.document_id or 0: plan for plan in standing.select_related("entry").order_by("pk")}
    is_past_due = Q(due_on__lte=last_late_day(today))
    if latest:
        is_past_due &= ~Q(document__in=among(latest))
    late = [
        document_id
        for document_id, plan in latest.items()
        if any(item.days_overdue(today) for item in split_by_plan(plan.entry, plan.entry.remaining, plan))
    ]
    return is_past_due | Q(document__in=among(late)) if late else is_past_due
