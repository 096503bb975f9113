from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Min, Sum

from taryfikator.billing.ledger.balances import OpenItem, open_items, total_of
from taryfikator.billing.ledger.models import InstalmentPlan, LedgerEntry


class Debtor(NamedTuple):
    customer_id: int
    amount: Decimal
    days: int


def debtors(today: date) -> list[Debtor]:
    """The longest overdue first. The database adds up all but those with an instalment plan."""
    planned = InstalmentPlan.objects.filter(entry__remaining__gt=0).values("entry__customer")
    # The exclusion is the condition of the index of unsettled entries.
    debts = LedgerEntry.objects.exclude(remaining=0).filter(remaining__gt=0, due_on__lt=today)
    sums = (
        debts.exclude(customer__in=planned)
        .values_list("customer")
        .annotate(total=Sum("remaining"), since=Min("due_on"))
    )
    found = [Debtor(customer, total, (today - since).days) for customer, total, since in sums]
    late: dict[int, list[OpenItem]] = {}
    for item in open_items(planned):
        if item.days_overdue(today):
            late.setdefault(item.entry.customer_id, []).append(item)
    found += [
        Debtor(customer, total_of(items), items[0].days_overdue(today)) for customer, items in late.items()
    ]
    return sorted(found, key=lambda one: (-one.days, one.customer_id))
