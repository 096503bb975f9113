from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.documents.drafts import discard_drafts, drafts_among
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.assessed_use import assess_use
from taryfikator.billing.inputs.models import AssessedUse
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
    if link := contract.point.behind.filter(deducted=True, start__lte=until).exclude(end__lt=since).first():
        text = msg(
            "This point is taken off the bill of %(point)s. Use “Record a fault” on its meter, which corrects both.",
            point=str(link.parent),
        )
        raise Refusal("wrong_state", text)
    days = Period(since, until)
    assess_use(
        contract=contract, days=days, adjustment_percent=adjustment_percent, grounds=grounds, user=user
    )
    return start_corrections(reason=reason, since=since, until=until, contract=contract, user=user)


def documents_using(assessed: AssessedUse) -> list[Document]:
    """Drafts included."""
    days = Settlement.objects.filter(
        contract=assessed.contract_id, start__lte=assessed.end, end__gte=assessed.start
    )
    working = assessed.working.to_json()
    return [one.document for one in days.select_related("document") if working in one.shown["notes"]]


@transaction.atomic
def discard_with_averages(document_ids: Iterable[int], *, today: date) -> int:
    """A clerk who discards a correction by the daily average discards the average, unless something else bills it."""
    ids = set(document_ids)
    corrected = Settlement.objects.filter(document__in=drafts_among(ids)).exclude(corrects=None)
    standing = AssessedUse.objects.filter(contract__in=corrected.values("contract"), withdrawn_on=None)
    used = [one for one in standing if documents_using(one)]
    count = discard_drafts(ids)
    AssessedUse.objects.filter(pk__in=[one.pk for one in used if not documents_using(one)]).update(
        withdrawn_on=today
    )
    return count


@transaction.atomic
def withdraw_average(*, assessed: AssessedUse, reason: str, today: date, user: Any = None) -> BillRun:
    """The meter's own data counts again for those days. It drafts the corrections that follow."""
    if not AssessedUse.objects.filter(pk=assessed.pk, withdrawn_on=None).update(withdrawn_on=today):
        raise Refusal("wrong_state", msg("This would change nothing."))
    return start_corrections(
        reason=reason, since=assessed.start, until=assessed.end, contract=assessed.contract, user=user
    )
