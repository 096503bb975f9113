"""The debts for which a contract's supply may be suspended: those for its energy or distribution."""

from datetime import date, timedelta

from django.db.models import Q

from taryfikator.billing.ledger.balances import OpenItem, open_items_of
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.periods import term_end, working_day_from
from taryfikator.customers.models import Contract

LEAST_DELAY = timedelta(days=30)


def overdue_debts(contract: Contract, day: date) -> list[OpenItem]:
    own = Q(document__settlements__contract=contract)
    # A balance from another system names no contract, so it counts only where there is no other.
    if not contract.customer.contracts.exclude(pk=contract.pk).filter(issuer=contract.issuer_id).exists():
        own |= Q(kind=LedgerEntry.Kind.OPENING)
    entries = LedgerEntry.objects.filter(own, customer=contract.customer_id, remaining__gt=0)
    entry_ids = set(entries.values_list("pk", flat=True))
    items = open_items_of(contract.customer_id, contract.issuer_id)
    return [item for item in items if item.entry.pk in entry_ids and item.days_overdue(day)]


def is_long_overdue(item: OpenItem, day: date) -> bool:
    return day > term_end(working_day_from(item.due_on), LEAST_DELAY)
