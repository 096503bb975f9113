from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Min, Sum

from taryfikator.billing.ledger.balances import OpenItem, open_items, total_of, unsettled_entries
from taryfikator.billing.ledger.models import InstalmentPlan
from taryfikator.common.numbers import ZERO


class Debtor(NamedTuple):
    customer_id: int
    amount: Decimal
    days: int


class Debtors:
    """The longest overdue first, a slice at a time. The database adds up all but those with an instalment plan."""

    def __init__(self, today: date) -> None:
        self.today = today
        planned = InstalmentPlan.objects.filter(entry__remaining__gt=0).values("entry__customer")
        debts = unsettled_entries().filter(remaining__gt=0, due_on__lt=today)
        self._unplanned = debts.exclude(customer__in=planned)
        late: dict[int, list[OpenItem]] = {}
        for item in open_items(planned):
            if item.days_overdue(today):
                late.setdefault(item.entry.customer_id, []).append(item)
        self._planned = [
            Debtor(customer, total_of(items), items[0].days_overdue(today))
            for customer, items in late.items()
        ]

    @cached_property
    def _count_and_total(self) -> tuple[int, Decimal]:
        found = self._unplanned.aggregate(count=Count("customer", distinct=True), total=Sum("remaining"))
        return found["count"], found["total"] or ZERO

    @property
    def total(self) -> Decimal:
        return sum((one.amount for one in self._planned), self._count_and_total[1])

    def __len__(self) -> int:
        return self._count_and_total[0] + len(self._planned)

    def __getitem__(self, wanted: slice) -> list[Debtor]:
        sums = self._unplanned.values_list("customer").annotate(total=Sum("remaining"), since=Min("due_on"))
        first = sums.order_by("since", "customer_id")[: wanted.stop]
        found = [Debtor(customer, total, (self.today - since).days) for customer, total, since in first]
        return sorted(found + self._planned, key=lambda one: (-one.days, one.customer_id))[wanted]


def debtors(today: date) -> list[Debtor]:
    return Debtors(today)[:]
