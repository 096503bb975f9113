from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.assessed_use import assess_use
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract


@transaction.atomic
def correct_by_average(
    *,
    contract: Contract,
    since: date,
    until: date,
    reason: str,
    today: date,
    adjustment_percent: Decimal = Decimal(0),
    grounds: str = "",
    user: Any = None,
) -> BillRun:
    """Assesses the use of those days, and drafts the corrections that follow."""
    if until > today:
        raise Refusal("invalid_input", msg("The date %(day)s is in the future.", day=until))
    if adjustment_percent and not grounds:
        raise Refusal("invalid_input", msg("Give the grounds for the adjustment."))
    days = Period(since, until)
    assess_use(
        contract=contract, days=days, adjustment_percent=adjustment_percent, grounds=grounds, user=user
    )
    return start_corrections(reason=reason, since=since, until=until, contract=contract, user=user)
