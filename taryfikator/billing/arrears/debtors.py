from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Min, Sum

from taryfikator.billing.ledger.balances import OpenItem, open_items, total_of, unsettled_entries
from taryfikator.billing.ledger.models import InstalmentPlan
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import last_late_day, working_day_from


class Debtor(NamedTuple):
    customer_id: int
    amount: Decimal
    days: int


class Debtors:
    """The longest overdue first, a slice at a time. The database adds up all but those with an instalment plan."""

    def __init__(self, today: date) -> None:
        self.today = today
        planned = InstalmentPlan.objects.filter(entry__remaining__gt=0).values("entry__customer")
        debts = unsettled_entries().filter(remaining__gt=0, due_on__lte=last_late_day(today))
        self._unplanned = debts.exclude(customer__in=planned)
        late: dict[int, list[OpenItem]] = {}
        for item in open_items(planned):
            if item.days_overdue(today):
                late.setdefault(item.entry.customer_id, []).append(item)
        self._planned = [(items[0].due_on, customer, total_of(items)) for customer, items in late.items()]

    @cached_property
    def _count_and_total(self) -> tuple[int, Decimal]:
        found = self._unplanned.aggregate(count=Count("customer", distinct=True), total=Sum("remaining"))
        return found["count"], found["total"] or ZERO

    @property
    def total(self) -> Decimal:
        return sum((total for *_, total in self._planned), self._count_and_total[1])

    def __len__(self) -> int:
        return self._count_and_total[0] + len(self._planned)

    def __getitem__(self, wanted: slice) -> list[Debtor]:
        sums = self._unplanned.values_list("customer").annotate(total=Sum("remaining"), since=Min("due_on"))
        first = sums.order_by("since", "customer_id")[: wanted.stop]
        found = [(since, customer, total) for customer, total, since in first]
        return [
            Debtor(customer, total, (self.today - working_day_from(since)).days)
            for since, customer, total in sorted(found + self._planned)[wanted]
        ]


def debtors(today: date) -> list[Debtor]:
    return Debtors(today)[:]
