"""Ways back for meter data. Each notes the days that it touches, so that their invoices are flagged."""

from django.db import transaction
from django.utils import timezone

from taryfikator.common.acts.recording import BEFORE_UNDOING
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import month_of
from taryfikator.customers.data_changes import note_days, note_meter, note_reading
from taryfikator.customers.models import DeliveryPoint, Meter, ProfileMonth, QueuedReading, Reading, Register


def _before_a_reading(reading: Reading, back: Reading | None) -> None:
    if back is None or back.value != reading.value:
        note_reading(reading.register, reading.date)


def _before_a_meter(meter: Meter, back: Meter | None) -> None:
    if back:
        note_meter(back, meter)


BEFORE_UNDOING.update(
    {Reading: _before_a_reading, Meter: _before_a_meter, Register: None, QueuedReading: None}
)


@transaction.atomic
def withdraw_profile(*, month: ProfileMonth) -> None:
    """For a file that was imported to the wrong point. The row stays, as an earlier version."""
    if not _retire(month):
        raise Refusal("wrong_state", msg("This would change nothing."))


@transaction.atomic
def restore_profile(*, month: ProfileMonth) -> ProfileMonth:
    """A copy of an earlier version becomes the one that is billed."""
    if month.replaced_at is None:
        raise Refusal("wrong_state", msg("This would change nothing."))
    _retire(month)
    same = ("point_id", "channel", "month", "minutes", "values", "flags")
    return ProfileMonth.objects.create(**{name: getattr(month, name) for name in same})


def _retire(month: ProfileMonth) -> int:
    DeliveryPoint.objects.select_for_update(no_key=True).get(pk=month.point_id)
    note_days(month.point_id, month_of(month.month))
    current = ProfileMonth.objects.filter(
        point=month.point_id, channel=month.channel, month=month.month, replaced_at=None
    )
    return current.update(replaced_at=timezone.now())
