"""Taking back a reminder or demand."""

from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.letters.models import ArrearsLetter
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg


@transaction.atomic
def withdraw_letter(*, letter: ArrearsLetter, today: date, user: Any = None) -> bool:
    """It no longer leads to a demand. True if it was stopped before it left the office."""
    standing = ArrearsLetter.objects.filter(pk=letter.pk, withdrawn_on=None)
    if not standing.update(withdrawn_on=today, withdrawn_by=user):
        raise Refusal("invalid_input", msg("This letter is already withdrawn."))
    sent = (Delivery.State.EMAILED, Delivery.State.POSTED)
    unsent = Delivery.objects.filter(letter=letter).exclude(state__in=sent).select_for_update()
    return bool(Delivery.objects.filter(pk__in=[one.pk for one in unsent]).delete()[0])
