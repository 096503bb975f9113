"""Keeping stored allocations equal to what `working` makes of the facts. Callers hold the customers' locks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum
from django.dispatch import Signal

from taryfikator.billing.ledger.closing import first_open_days
from taryfikator.billing.ledger.models import Allocation, Earmark, InheritedAccount, LedgerEntry, Refund
from taryfikator.billing.ledger.stored import StoredAccount, load_accounts
from taryfikator.billing.ledger.working import Fact, Facts, work_out
from taryfikator.common.bulk import among
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Customer

# A day, a debit, a credit and an amount.
Change = tuple[date, int, int, Decimal]
# For the rooms above, whose documents rest on an account. It gives `customer_ids`.
accounts_reworked = Signal()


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
    """Call it after any new fact. `named` has the debts that new credits are meant for, by entries' ids.

    Each account is worked out again from the day of its newest entry on, and only the differences are stored.
    """
    Earmark.objects.bulk_create(
        Earmark(entry_id=credit, target_id=debt)
        for credit, debts in (named or {}).items()
        for debt in dict.fromkeys(debts)
    )
    if not (accounts := load_accounts(customer_ids)):
        return
    open_from, confirmed = first_open_days(), []
    made: list[Allocation] = []
    for account in accounts.values():
        newest = account.facts.entries[-1].booked_on
        since = max(newest, not_before, open_from.get(account.issuer_id, date.min))
        if account.is_held:
            made += _allocations(account, _of_what_is_open(account, since))
            continue
        made += _allocations(account, list(_differences(account, since)))
        if account.last_inherited:
            confirmed.append(account.last_inherited)
    store_allocations(made)
    if confirmed:
        InheritedAccount.objects.filter(
            customer__in=among(customer_ids), last_entry__in=among(confirmed)
        ).delete()
    accounts_reworked.send(LedgerEntry, customer_ids=customer_ids)


def _differences(account: StoredAccount, since: date) -> Iterator[Change]:
    """Day by day, so that what was owed on any past day does not depend on when it was typed either."""
    waiting = sorted(account.allocations, reverse=True)
    days = {since, *account.facts.days(), *(row[0] for row in waiting)}
    stored: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
    for day in sorted(one for one in days if one >= since):
        while waiting and waiting[-1][0] <= day:
            _, debit, credit, amount = waiting.pop()
            stored[debit, credit] += amount
        working = work_out(account.facts.as_of(day))
        if working.write_backs:
            for write_off, amount in working.write_backs.items():
                _write_back(account, write_off, amount, day)
            working = work_out(account.facts.as_of(day))
        wanted: dict[tuple[int, int], Decimal] = defaultdict(Decimal)
        for one in working.settled:
            wanted[one.debit, one.credit] += one.amount
        for pair in stored | wanted:
            if amount := wanted.get(pair, ZERO) - stored.get(pair, ZERO):
                yield day, *pair, amount
        stored = wanted


def _write_back(account: StoredAccount, write_off: int, amount: Decimal, day: date) -> None:
    entry = LedgerEntry.objects.create(
        customer_id=account.customer_id,
        issuer_id=account.issuer_id,
        kind=LedgerEntry.Kind.WRITE_BACK,
        amount=amount,
        remaining=amount,
        reference=account.references[write_off],
        **dict.fromkeys(("booked_on", "value_on", "due_on"), day),
    )
    Earmark.objects.create(entry=entry, target_id=write_off)
    account.facts.entries.append(
        Fact(entry.pk, entry.kind, amount, day, day, day, names=((write_off, None),))
    )
    account.remaining[entry.pk] = amount


def _of_what_is_open(account: StoredAccount, since: date) -> list[Change]:
    """Settles open debts with open credits, and leaves all else as it is."""
    facts = account.facts
    unsettled = [
        one._replace(amount=account.remaining[one.pk], family=None)
        for one in facts.entries
        if account.remaining[one.pk]
    ]
    working = work_out(Facts(unsettled, facts.plans, [one for one in facts.claims if not one.entry]))
    day = max(since, *facts.days(), *(row[0] for row in account.allocations))
    return [(day, one.debit, one.credit, one.amount) for one in working.settled]


def _allocations(account: StoredAccount, changes: Sequence[Change]) -> list[Allocation]:
    touched = {pk for _, debit, credit, _ in changes for pk in (debit, credit)}
    rows = {pk: LedgerEntry(pk=pk, remaining=account.remaining[pk]) for pk in touched}
    return [settle(rows[debit], rows[credit], amount, day) for day, debit, credit, amount in changes]


def settle(debit: LedgerEntry, credit: LedgerEntry, amount: Decimal, day: date) -> Allocation:
    """Nothing is stored until `store_allocations`."""
    debit.remaining -= amount
    credit.remaining += amount
    return Allocation(debit=debit, credit=credit, amount=amount, day=day)


def store_allocations(allocations: Sequence[Allocation]) -> None:
    """Only `allocate` should call it: the next working undoes any allocation that the facts do not give."""
    Allocation.objects.bulk_create(allocations)
    touched = {entry for one in allocations for entry in (one.debit, one.credit)}
    LedgerEntry.objects.filter(pk__in=[one.pk for one in touched if not one.remaining]).update(remaining=0)
    LedgerEntry.objects.bulk_update([one for one in touched if one.remaining], ["remaining"])
