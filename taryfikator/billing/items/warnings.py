from datetime import date

from django.db.models import Max

from taryfikator.billing.documents.models import Settlement
from taryfikator.common.messages import Message, msg
from taryfikator.customers.models import Contract


def already_invoiced(contract: Contract, day: date) -> Message | None:
    """A clerk may expect an item with an earlier day to wait for the next invoice."""
    billed = Settlement.objects.in_force().filter(contract=contract, kind__in=Settlement.BILLING_DAYS)
    last = billed.aggregate(last=Max("end"))["last"]
    if last is None or last < day:
        return None
    return msg(
        "The days to %(day)s are already invoiced, so a correction will bill what this changes for them. "
        "For the next invoice, give a later day.",
        day=last,
    )
