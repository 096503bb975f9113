"""Putting right a forecast that was made from a mistyped yearly use."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.forecasts.estimating import FROM_DECLARED_USE, FROM_EARLIER_USE
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.amending.dated_terms import locked


@transaction.atomic
def correct_forecast(
    *, forecast: Document, annual_kwh: Decimal, reason: str, today: date, user: Any = None
) -> BillRun:
    """Mends the figure that it came from, and drafts corrections of all the forecasts that this changes."""
    own = Settlement.objects.forecasts_in_force().filter(document__in=[forecast, *forecast.corrections.all()])
    if (standing := own.first()) is None:
        text = msg(
            "This forecast is already set off. Correct the invoice that settled it, or discard its draft."
        )
        raise Refusal("wrong_state", text)
    contract, sources = locked(standing.contract), [template for template, _values in standing.shown["notes"]]
    declared = contract.expected_uses.filter(valid_from__lte=standing.end).last()
    since = standing.start
    if declared and {FROM_DECLARED_USE.template, FROM_EARLIER_USE.template} & set(sources):
        declared.annual_kwh, since = annual_kwh, min(since, declared.valid_from)
        declared.save()
    elif FROM_EARLIER_USE.template in sources:
        contract.previous_annual_kwh, since = annual_kwh, contract.start
        contract.save()
    else:
        contract.expected_uses.update_or_create(
            valid_from=standing.start, defaults={"annual_kwh": annual_kwh}
        )
    return start_corrections(
        reason=reason, since=since, until=max(today, standing.end), contract=contract, user=user
    )
