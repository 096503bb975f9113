"""Which credit settles which debt. Callers hold the customers' locks."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from taryfikator.billing.ledger.balances import OpenItem, by_account, open_items
from taryfikator.billing.ledger.closing import first_open_days
from taryfikator.billing.ledger.models import Allocation, LedgerEntry, Refund
from taryfikator.common.bulk import among
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Customer


def lock_accounts(customer_ids: Collection[int]) -> None:
    customers = Customer.objects.filter(pk__in=among(customer_ids)).order_by("pk")
    list(customers.select_for_update(no_key=True).values_list("pk"))


def awaiting_refund(customer_ids: Collection[int]) -> dict[tuple[int, int], Decimal]:
    asked = Refund.objects.filter(customer__in=among(customer_ids), state=Refund.State.ASKED)
    sums = asked.values_list("customer", "issuer").annotate(total=Sum("amount"))
    return {(customer, issuer): total for customer, issuer, total in sums}


def allocate(
    customer_ids: Collection[int],
    named: Mapping[int, Sequence[int]] | None = None,
    *,
    not_before: date = date.min,
) -> None:
    """Settles what can be: first the debts that a credit names (by entries' ids), then the earliest due."""
    # The exclusion is the condition of the index of unsettled entries.
    credits = LedgerEntry.objects.exclude(remaining=0).filter(
        customer__in=among(customer_ids), remaining__lt=0
    )
    if not (customer_ids := set(credits.values_list("customer", flat=True))):
        return
    reserved = awaiting_refund(customer_ids)
    made: list[Allocation] = []
    for account, items in by_account(open_items(customer_ids)).items():
        made += _pair_off(items, reserved.get(account, ZERO), named or {})
    if not made:
        return
    # An amount freed by a reversal was not free before it, and a closed month must keep its aged debt.
    freed: dict[int, date] = {}
    undone = Allocation.objects.filter(debit__customer__in=customer_ids, amount__lt=0).order_by("day")
    for debit, credit, day in undone.values_list("debit", "credit", "day"):
        freed[debit] = freed[credit] = day
    open_from = first_open_days()
    for one in made:
        days = (max(entry.booked_on, freed.get(entry.pk, date.min)) for entry in (one.debit, one.credit))
        one.day = max(*days, not_before, open_from.get(one.debit.issuer_id, date.min))
    store_allocations(made)


def _pair_off(
    items: Sequence[OpenItem], reserved: Decimal, named: Mapping[int, Sequence[int]]
) -> list[Allocation]:
    credits = [item.entry for item in items if item.amount < 0]
    debts = [item for item in items if item.amount > 0]
    left = [item.amount for item in debts]
    free = -sum((credit.remaining for credit in credits), ZERO) - reserved
    wanted = [
        (credit, place)
        for credit in credits
        for entry_id in named.get(credit.pk, ())
        for place, debt in enumerate(debts)
        if debt.entry.pk == entry_id
    ]
    made = []
    for credit, place in wanted + [(credit, place) for credit in credits for place in range(len(debts))]:
        if (amount := min(left[place], -credit.remaining, free)) > 0:
            made.append(settle(debts[place].entry, credit, amount, date.min))
            left[place] -= amount
            free -= amount
    return made


def settle(debit: LedgerEntry, credit: LedgerEntry, amount: Decimal, day: date) -> Allocation:
    """Nothing is stored until `store_allocations`."""
    debit.remaining -= amount
    credit.remaining += amount
    return Allocation(debit=debit, credit=credit, amount=amount, day=day)


def store_allocations(allocations: Sequence[Allocation]) -> None:
    Allocation.objects.bulk_create(allocations)
    touched = {entry for one in allocations for entry in (one.debit, one.credit)}
    LedgerEntry.objects.filter(pk__in=[one.pk for one in touched if not one.remaining]).update(remaining=0)
    LedgerEntry.objects.bulk_update([one for one in touched if one.remaining], ["remaining"])
