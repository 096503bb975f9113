"""Accounts whose stored allocations differ from a fresh working, as 1.0.0 could leave them."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from taryfikator.billing.ledger.allocating import allocate, lock_accounts
from taryfikator.billing.ledger.models import InheritedAccount, LedgerEntry
from taryfikator.billing.ledger.stored import StoredAccount, load_accounts
from taryfikator.billing.ledger.working import work_out
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Customer


class Difference(NamedTuple):
    """What is unsettled of each entry that would change, now and then; and the change in the balance."""

    entries: list[tuple[LedgerEntry, Decimal, Decimal]]
    balance: Decimal


def differences_of(customer: Customer) -> list[Difference]:
    return [_difference(one) for one in load_accounts([customer.pk]).values() if one.needs_reworking]


def _difference(account: StoredAccount) -> Difference:
    working = work_out(account.facts)
    changed = [pk for pk, left in working.left.items() if left != account.remaining[pk]]
    entries = LedgerEntry.objects.filter(pk__in=changed).exclude(pk__in=working.write_backs)
    return Difference(
        [(one, one.remaining, working.left[one.pk]) for one in entries.order_by("booked_on", "pk")],
        sum(working.write_backs.values(), ZERO),
    )


@transaction.atomic
def rework_accounts(*, customer: Customer, today: date) -> None:
    """The differences are booked today, so earlier days' reports stay as they were."""
    lock_accounts([customer.pk])
    InheritedAccount.objects.filter(customer=customer).delete()
    allocate([customer.pk], not_before=today)


def is_held(customer_id: int, issuer_id: int) -> bool:
    inherited = InheritedAccount.objects.filter(customer=customer_id, issuer=issuer_id)
    return inherited.exists() and load_accounts([customer_id])[customer_id, issuer_id].is_held


def check_not_held(customer_id: int, issuer_id: int) -> None:
    """For what must not rest on a wrong account. The caller holds the customer's lock."""
    if is_held(customer_id, issuer_id):
        # By number alone, since a failed job keeps its message after the customer is anonymised.
        text = msg(
            "An earlier version settled the account of customer %(number)s wrongly. Open it, and work it out "
            "again first.",
            number=Customer.objects.get(pk=customer_id).number,
        )
        raise Refusal("invalid_input", text)
    InheritedAccount.objects.filter(customer=customer_id, issuer=issuer_id).delete()
