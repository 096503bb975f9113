from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.ledger.allocating import allocate, lock_accounts
from taryfikator.billing.ledger.models import InstalmentPlan, LedgerEntry
from taryfikator.billing.ledger.reworking import check_not_held
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import apportion
from taryfikator.common.periods import add_months, working_day_from

MOST_INSTALMENTS = 60


@transaction.atomic
def agree_instalments(
    *, entry: LedgerEntry, count: int, first_due_on: date, today: date, user: Any = None
) -> InstalmentPlan:
    """Spreads what is left of a debt over equal monthly instalments. A document's entry is `ledger_entry`."""
    lock_accounts([entry.customer_id])
    check_not_held(entry.customer_id, entry.issuer_id)
    entry = LedgerEntry.objects.get(pk=entry.pk)
    if entry.remaining <= 0:
        raise Refusal("invalid_input", msg("Nothing is owed on this entry."))
    if not 1 <= count <= MOST_INSTALMENTS or not today <= first_due_on <= add_months(today, 12):
        raise Refusal(
            "invalid_input",
            msg(
                "A plan has 1 to %(most)s instalments, the first due within a year from today.",
                most=MOST_INSTALMENTS,
            ),
        )
    grosze = apportion(int(entry.remaining * 100), dict.fromkeys(range(count), 1))
    schedule = [
        [working_day_from(add_months(first_due_on, month)).isoformat(), str(Decimal(part).scaleb(-2))]
        for month, part in grosze.items()
    ]
    plan = InstalmentPlan.objects.create(entry=entry, agreed_on=today, schedule=schedule, agreed_by=user)
    allocate([entry.customer_id], not_before=today)
    return plan


@transaction.atomic
def withdraw_plan(*, plan: InstalmentPlan, today: date, user: Any = None) -> None:
    """Due dates and interest are then as if it had never been agreed."""
    lock_accounts([plan.entry.customer_id])
    check_not_held(plan.entry.customer_id, plan.entry.issuer_id)
    standing = InstalmentPlan.objects.filter(pk=plan.pk, withdrawn_on=None)
    if not standing.update(withdrawn_on=max(today, plan.agreed_on), withdrawn_by=user):
        raise Refusal("invalid_input", msg("This plan is already withdrawn."))
    allocate([plan.entry.customer_id], not_before=today)
