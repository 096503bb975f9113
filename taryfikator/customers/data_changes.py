"""Recording the days whose use has changed, so that invoices for them can be looked at again."""

from datetime import date

from django.db.models import Max, Min

from taryfikator.common.periods import DAY, Period
from taryfikator.customers.models import Meter, MeterDataChange, Reading, Register

# What decides how much a meter's readings mean, and on which days they count.
BILLED_METER_FIELDS = (
    "point",
    "multiplier",
    "digits",
    "installed_on",
    "removed_on",
    "reserve",
    "customer_owned",
)


def note_days(point_id: int, days: Period) -> None:
    MeterDataChange.objects.create(point_id=point_id, start=days.start, end=days.end)


def note_reading(register: Register, day: date, *, is_new: bool = False) -> None:
    """A reading closes one stretch of days and opens the next, so both change with it.

    A new one changes nothing unless the point has been read since: no bill could be made without it.
    """
    days = register.readings.order_by("date").values_list("date", flat=True)
    following = days.filter(date__gt=day).first()
    if following is None and is_new:
        others = Reading.objects.filter(register__meter__point=register.meter.point_id, date__gt=day)
        following = others.aggregate(last=Max("date"))["last"]
    if following or not is_new:
        previous = days.filter(date__lt=day).last()
        note_days(register.meter.point_id, Period(previous + DAY if previous else day, following or day))


def note_register(register: Register) -> None:
    """For a register that turned out to count something else."""
    read = register.readings.aggregate(first=Min("date"), last=Max("date"))
    if read["first"]:
        note_days(register.meter.point_id, Period(read["first"], read["last"]))


def note_meter(meter: Meter, before: Meter) -> None:
    """`before` is the meter as it was."""
    changed = {
        name
        for name in BILLED_METER_FIELDS
        if meter.serializable_value(name) != before.serializable_value(name)
    }
    read = Reading.objects.filter(register__meter=meter).aggregate(first=Min("date"), last=Max("date"))
    if not changed or not read["first"]:
        return
    start = read["first"]
    if changed == {"removed_on"}:
        start = min(meter.removed_on or date.max, before.removed_on or date.max) + DAY
    if start <= read["last"]:
        for point_id in {meter.point_id, before.point_id}:
            note_days(point_id, Period(start, read["last"]))
