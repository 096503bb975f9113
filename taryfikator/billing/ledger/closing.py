"""A closed month, and every month before it, takes no more entries."""

from datetime import date
from typing import Any

from django.db import connection, transaction
from django.db.models import Max

from taryfikator.billing.ledger.models import ClosedMonth
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, month_of
from taryfikator.tariffs.models import Company


def first_open_days() -> dict[int, date]:
    """By company's id, for those that have closed a month."""
    closed = ClosedMonth.objects.values_list("issuer").annotate(last=Max("last_day"))
    return {issuer: last + DAY for issuer, last in closed}


def check_open(day: date, first_open_day: date | None) -> None:
    if first_open_day and day < first_open_day:
        raise Refusal(
            "month_closed",
            msg("The ledger is closed up to %(day)s. Use a later date.", day=first_open_day - DAY),
        )


@transaction.atomic
def close_month(*, issuer: Company, month: date, today: date, user: Any = None) -> ClosedMonth:
    last_day = month_of(month).end
    if last_day >= today:
        raise Refusal("invalid_input", msg("A month can be closed only after it has ended."))
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Waits for entries that are being posted, which the trigger has already let through.
            cursor.execute("LOCK TABLE billing_ledgerentry IN SHARE ROW EXCLUSIVE MODE")
    check_open(last_day, first_open_days().get(issuer.pk))
    return ClosedMonth.objects.create(issuer=issuer, last_day=last_day, closed_on=today, closed_by=user)
