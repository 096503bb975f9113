"""Storing load profiles by month, and putting months together again."""

from collections.abc import Iterable
from datetime import UTC, date, datetime

import numpy as np
from django.db import transaction
from django.utils import timezone
from numpy.typing import NDArray

from taryfikator.common.periods import WARSAW, Period, month_of
from taryfikator.customers.models import DeliveryPoint, MeterDataChange, ProfileMonth
from taryfikator.tariffs.rating.profile import GAP, Profile, WattHours

PACKED = np.dtype("<i4")


def unpack(row: ProfileMonth) -> WattHours:
    return np.frombuffer(row.values, PACKED).astype(np.int64)


def to_hourly(values: WattHours, minutes: int) -> WattHours:
    quarters = values.reshape(-1, 60 // minutes)
    return np.where(quarters.min(axis=1) < 0, GAP, quarters.sum(axis=1))


@transaction.atomic
def store_profile(
    *,
    point: DeliveryPoint,
    channel: str,
    start: datetime,
    minutes: int,
    watt_hours: WattHours,
    flags: NDArray[np.uint8] | None = None,
) -> list[date]:
    """Lays the values over what is stored; a gap erases nothing. Gives the months that changed.

    A month that changes is stored anew, and its old row stays, marked as replaced.
    """
    per_hour, first = 60 // minutes, int(start.timestamp()) // (minutes * 60)
    last_day = datetime.fromtimestamp((first + len(watt_hours) - 1) * minutes * 60, WARSAW).date()
    flags = np.zeros(len(watt_hours), np.uint8) if flags is None else flags
    changed = []
    for part in Period(start.astimezone(WARSAW).date(), last_day).by_month():
        month = month_of(part.start)
        current = ProfileMonth.objects.filter(
            point=point, channel=channel, month=month.start, replaced_at=None
        )
        old = current.select_for_update().first()
        offset, length = first - month.hours.start * per_hour, len(month.hours) * per_hour
        values, quality = np.full(length, GAP, np.int64), np.zeros(length, np.uint8)
        here = slice(max(offset, 0), min(offset + len(watt_hours), length))
        given = slice(here.start - offset, here.stop - offset)
        values[here], quality[here] = watt_hours[given], flags[given]
        row = _merged(
            old,
            ProfileMonth(point=point, channel=channel, month=month.start, minutes=minutes),
            values,
            quality,
        )
        if old is None or (bytes(old.values), bytes(old.flags)) != (row.values, row.flags):
            current.update(replaced_at=timezone.now())
            row.save()
            if old is not None:
                _note_change(old, row)
            changed.append(month.start)
    return changed


def _note_change(old: ProfileMonth, new: ProfileMonth) -> None:
    """Filling a gap changes nothing that was billed from the profile."""
    minutes, before, after = old.minutes, unpack(old), unpack(new)
    if old.minutes != new.minutes:
        minutes, before, after = 60, to_hourly(before, old.minutes), to_hourly(after, new.minutes)
    places = np.flatnonzero((before >= 0) & (before != after)).tolist()
    if places:
        origin = month_of(old.month).hours.start * 3600
        start, end = (
            datetime.fromtimestamp(origin + place * minutes * 60, WARSAW).date()
            for place in (places[0], places[-1])
        )
        MeterDataChange.objects.create(point_id=old.point_id, start=start, end=end)


def _merged(
    old: ProfileMonth | None, row: ProfileMonth, values: WattHours, flags: NDArray[np.uint8]
) -> ProfileMonth:
    if old is not None:
        stored, stored_flags = unpack(old), np.frombuffer(old.flags, np.uint8)
        if old.minutes != row.minutes:
            # A month has one interval length. It keeps the finer one only if that says all that the other does.
            coarse_old, coarse_new = to_hourly(stored, old.minutes), to_hourly(values, row.minutes)
            if row.minutes < old.minutes and ((coarse_new >= 0) | (coarse_old < 0)).all():
                stored, stored_flags = values, flags
            elif old.minutes < row.minutes and ((coarse_new < 0) | (coarse_new == coarse_old)).all():
                values, flags, row.minutes = stored, stored_flags, old.minutes
            else:
                stored, stored_flags = coarse_old, stored_flags.reshape(len(coarse_old), -1).max(axis=1)
                values, flags, row.minutes = coarse_new, flags.reshape(len(coarse_new), -1).max(axis=1), 60
        values, flags = np.where(values < 0, stored, values), np.where(values < 0, stored_flags, flags)
    row.values, row.flags = values.astype(PACKED).tobytes(), flags.astype(np.uint8).tobytes()
    return row


def assemble(rows: Iterable[ProfileMonth], period: Period) -> Profile | None:
    """The period's profile, gaps included. None if it has no value at all of energy taken."""
    rows = [row for row in rows if month_of(row.month).overlap(period)]
    if not rows:
        return None
    minutes, hours = max(row.minutes for row in rows), period.hours
    per_hour, channels = 60 // minutes, dict[str, WattHours]()
    for row in rows:
        values, month = unpack(row), month_of(row.month).hours
        if row.minutes != minutes:
            values = to_hourly(values, row.minutes)
        series = channels.setdefault(row.channel, np.full(len(hours) * per_hour, GAP, np.int64))
        start, stop = max(hours.start, month.start), min(hours.stop, month.stop)
        series[(start - hours.start) * per_hour : (stop - hours.start) * per_hour] = values[
            (start - month.start) * per_hour : (stop - month.start) * per_hour
        ]
    channels = {name: series for name, series in channels.items() if series.max() >= 0}
    if "kwh" not in channels:
        return None
    return Profile.model_validate(
        {"start": datetime.fromtimestamp(hours.start * 3600, UTC), "minutes": minutes} | channels
    )
