from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.models import InstalmentPlan, LedgerEntry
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
    return InstalmentPlan.objects.create(entry=entry, agreed_on=today, schedule=schedule, agreed_by=user)
