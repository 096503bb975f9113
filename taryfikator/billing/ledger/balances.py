"""What customers owe. Positive amounts are debts, and negative ones overpayments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet, Sum

from taryfikator.billing.ledger.models import Allocation, InstalmentPlan, LedgerEntry
from taryfikator.billing.ledger.working import parts_due
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import working_day_from
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


class OpenItem(NamedTuple):
    """What is unsettled of an entry, or of one of its instalments."""

    entry: LedgerEntry
    due_on: date
    amount: Decimal

    def days_overdue(self, day: date) -> int:
        return max((day - working_day_from(self.due_on)).days, 0) if self.amount > 0 else 0


def entries_of(customers: Any = None, issuer: Company | int | None = None) -> QuerySet[LedgerEntry]:
    """`customers` is a list or a queryset, of customers or their ids. None is all."""
    entries = LedgerEntry.objects.all()
    if customers is not None:
        entries = entries.filter(customer__in=customers)
    return entries.filter(issuer=issuer) if issuer else entries


def unsettled_entries() -> QuerySet[LedgerEntry]:
    # The exclusion is the condition of the index of unsettled entries.
    return LedgerEntry.objects.exclude(remaining=0)


def balance_of(
    customer: Customer | int, issuer: Company | int | None = None, *, day: date | None = None
) -> Decimal:
    entries = entries_of([customer], issuer).filter(booked_on__lte=day or date.max)
    return entries.aggregate(total=Sum("amount"))["total"] or ZERO


def balances_of(
    customers: Any = None, issuer: Company | int | None = None, *, day: date | None = None
) -> dict[int, Decimal]:
    """By customer's id."""
    entries = entries_of(customers, issuer).filter(booked_on__lte=day or date.max)
    return dict(entries.values_list("customer").annotate(total=Sum("amount")))


def open_items_of(
    customer: Customer | int, issuer: Company | int | None = None, *, day: date | None = None
) -> list[OpenItem]:
    return open_items([customer], issuer, day=day)


def open_items(
    customers: Any = None, issuer: Company | int | None = None, *, day: date | None = None
) -> list[OpenItem]:
    """As they stood at the end of the day, or stand now; the earliest due first. They add up to the balance."""
    entries = entries_of(customers, issuer)
    unsettled = ~Q(remaining=0)
    since: dict[int, Decimal] = defaultdict(Decimal)
    if day:
        entries = entries.filter(booked_on__lte=day)
        later = Allocation.objects.filter(day__gt=day)
        if customers is not None:
            later = later.filter(debit__customer__in=customers)
        for debit, credit, amount in later.values_list("debit", "credit", "amount").iterator():
            since[debit] += amount
            since[credit] -= amount
        if since:
            unsettled |= Q(pk__in=later.values("debit")) | Q(pk__in=later.values("credit"))
    entries = entries.filter(unsettled)
    plans = plans_of(entries, day)
    items = (
        item
        for entry in entries
        for item in split_by_plan(entry, entry.remaining + since.get(entry.pk, ZERO), plans.get(entry.pk))
    )
    return sorted(items, key=lambda item: (item.due_on, item.entry.pk))


def overdue_items(
    customers: Any = None, issuer: Company | int | None = None, *, day: date, days: int = 1
) -> dict[tuple[int, int], list[OpenItem]]:
    """Debts at least so many days past due, by the ids of the customer and the issuer."""
    items = open_items(customers, issuer, day=day)
    return by_account(item for item in items if item.amount > 0 and item.days_overdue(day) >= days)


def by_account(items: Iterable[OpenItem]) -> dict[tuple[int, int], list[OpenItem]]:
    grouped: dict[tuple[int, int], list[OpenItem]] = {}
    for item in items:
        grouped.setdefault((item.entry.customer_id, item.entry.issuer_id), []).append(item)
    return grouped


def total_of(items: Iterable[OpenItem]) -> Decimal:
    return sum((item.amount for item in items), ZERO)


def plans_of(entries: Any, day: date | None = None) -> dict[int, InstalmentPlan]:
    standing = Q(withdrawn_on=None) | Q(withdrawn_on__gt=day or date.max)
    plans = InstalmentPlan.objects.filter(standing, entry__in=entries, agreed_on__lte=day or date.max)
    return {plan.entry_id: plan for plan in plans.order_by("pk")}


def split_by_plan(entry: LedgerEntry, amount: Decimal, plan: InstalmentPlan | None) -> Iterator[OpenItem]:
    for due_on, part in parts_due(amount, entry.due_on, plan.instalments if plan else ()):
        yield OpenItem(entry, due_on, part)
