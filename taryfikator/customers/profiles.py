"""Storing load profiles by month, and putting months together again."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from numpy.typing import NDArray

from taryfikator.common.meter_files.csire import REPORTED_MISSING, Values
from taryfikator.common.periods import WARSAW, Period, month_of
from taryfikator.customers.models import DeliveryPoint, MeterDataChange, ProfileMonth, Reading
from taryfikator.tariffs.rating.profile import GAP, Profile, WattHours

PACKED = np.dtype("<i4")
# Among values to store, it makes a gap of what is stored there.
ERASED = REPORTED_MISSING
DOUBTS = {2: "estimated", 1: "uncertain"}


def unpack(row: ProfileMonth) -> WattHours:
    return np.frombuffer(row.values, PACKED).astype(np.int64)


def to_hourly(values: WattHours, minutes: int) -> WattHours:
    quarters = values.reshape(-1, 60 // minutes)
    return np.where(quarters.min(axis=1) < 0, GAP, quarters.sum(axis=1))


class Intervals(NamedTuple):
    """One channel of one point, from any moment on."""

    point_id: int
    channel: str
    start: datetime
    minutes: int
    watt_hours: WattHours
    flags: NDArray[np.uint8]

    def by_month(self) -> Iterator[tuple[date, WattHours, NDArray[np.uint8]]]:
        """Whole months, padded with gaps. One with no value at all is left out."""
        per_hour, first = 60 // self.minutes, int(self.start.timestamp()) // (self.minutes * 60)
        count = len(self.watt_hours)
        last_day = datetime.fromtimestamp((first + count - 1) * self.minutes * 60, WARSAW).date()
        for part in Period(self.start.astimezone(WARSAW).date(), last_day).by_month():
            month = month_of(part.start)
            offset, length = first - month.hours.start * per_hour, len(month.hours) * per_hour
            values, flags = np.full(length, GAP, np.int64), np.zeros(length, np.uint8)
            here = slice(max(offset, 0), min(offset + count, length))
            given = slice(here.start - offset, here.stop - offset)
            values[here], flags[here] = self.watt_hours[given], self.flags[given]
            if (values != GAP).any():
                yield month.start, values, flags


class Revision(NamedTuple):
    old: ProfileMonth | None
    new: ProfileMonth

    def changed_days(self, *, with_filled_gaps: bool) -> Period | None:
        minutes, after = self.new.minutes, unpack(self.new)
        before = np.full(len(after), GAP) if self.old is None else unpack(self.old)
        if self.old and self.old.minutes != minutes:
            # Quarters show peaks that hours hide, so every day counts.
            return month_of(self.new.month)
        places = np.flatnonzero((before != after) & ((before >= 0) | with_filled_gaps))
        if not len(places):
            return None
        origin = month_of(self.new.month).hours.start * 3600
        first, last = (
            datetime.fromtimestamp(origin + int(places[end]) * minutes * 60, WARSAW) for end in (0, -1)
        )
        return Period(first.date(), last.date())


def revisions(some: Sequence[Intervals]) -> list[Revision]:
    """The months that these values would change, laid over what is stored. A gap erases nothing."""
    months = [(one, *month) for one in some for month in one.by_month()]
    current = ProfileMonth.objects.filter(
        point__in={one.point_id for one in some},
        channel__in={one.channel for one in some},
        month__in={month for _, month, _, _ in months},
        replaced_at=None,
    )
    stored = {(row.point_id, row.channel, row.month): row for row in current}
    found = []
    for one, month, values, flags in months:
        old = stored.get((one.point_id, one.channel, month))
        row = ProfileMonth(point_id=one.point_id, channel=one.channel, month=month, minutes=one.minutes)
        new = _merged(old, row, values, flags)
        if (bytes(old.values), bytes(old.flags)) != (new.values, new.flags) if old else values.max() >= 0:
            found.append(Revision(old, new))
    return found


@transaction.atomic
def store_intervals(some: Sequence[Intervals]) -> list[date]:
    """Gives the months that changed. Each is stored anew, and its old row stays, marked as replaced."""
    points = {one.point_id for one in some}
    list(
        DeliveryPoint.objects.filter(pk__in=points)
        .select_for_update(no_key=True)
        .order_by("pk")
        .values_list("pk")
    )
    changed = revisions(some)
    MeterDataChange.objects.bulk_create(_changes(changed, points))
    ProfileMonth.objects.filter(pk__in=[old.pk for old, _ in changed if old]).update(
        replaced_at=timezone.now()
    )
    ProfileMonth.objects.bulk_create(new for _, new in changed)
    return [new.month for _, new in changed]


def store_profile(
    *,
    point: DeliveryPoint,
    channel: str,
    start: datetime,
    minutes: int,
    watt_hours: WattHours,
    flags: NDArray[np.uint8] | None = None,
) -> list[date]:
    flags = np.zeros(len(watt_hours), np.uint8) if flags is None else flags
    return store_intervals([Intervals(point.pk, channel, start, minutes, watt_hours, flags)])


def _changes(changed: Sequence[Revision], points: set[int]) -> Iterator[MeterDataChange]:
    """Values for days that had none matter only if the days could be billed without them."""
    readings = Reading.objects.filter(register__meter__point__in=points)
    read_until = dict(readings.values_list("register__meter__point").annotate(Max("date")))
    with_energy = set(
        ProfileMonth.objects.filter(
            point__in=points, channel="kwh", month__in={new.month for _, new in changed}, replaced_at=None
        ).values_list("point", "month")
    )
    for revision in changed:
        new = revision.new
        billable = read_until.get(new.point_id, date.min) >= new.month or (
            new.channel != "kwh" and (new.point_id, new.month) in with_energy
        )
        if (billable or revision.old) and (days := revision.changed_days(with_filled_gaps=billable)):
            yield MeterDataChange(point_id=new.point_id, start=days.start, end=days.end)


def _merged(
    old: ProfileMonth | None, row: ProfileMonth, values: WattHours, flags: NDArray[np.uint8]
) -> ProfileMonth:
    erased_quarters = np.repeat(values == ERASED, row.minutes // 15)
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
    erased = erased_quarters.reshape(len(values), -1).any(axis=1)
    values, flags = np.where(erased, GAP, values), np.where(erased, 0, flags)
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


def doubtful_intervals(rows: Iterable[ProfileMonth], period: Period) -> list[dict[str, Any]]:
    """For each kind of doubt about the energy taken: how many intervals, their Wh, and the days that have any."""
    found: dict[str, dict[str, Any]] = {}
    for row in sorted((row for row in rows if row.channel == "kwh"), key=lambda row: row.month):
        month, flags = month_of(row.month), np.frombuffer(row.flags, np.uint8)
        if not ((part := month.overlap(period)) and flags.any()):
            continue
        values, per_hour = unpack(row), 60 // row.minutes
        for day in part.each_day():
            hours = Period(day, day).hours
            own = slice(
                (hours.start - month.hours.start) * per_hour, (hours.stop - month.hours.start) * per_hour
            )
            for flag, kind in DOUBTS.items():
                if (marked := values[own][(flags[own] == flag) & (values[own] >= 0)]).size:
                    total = found.setdefault(kind, {"kind": kind, "count": 0, "wh": 0, "days": []})
                    total["count"] += marked.size
                    total["wh"] += int(marked.sum())
                    total["days"].append(day.isoformat())
    return list(found.values())


def values_of_day(row: ProfileMonth, day: date) -> Values:
    per_hour, hours, origin = 60 // row.minutes, Period(day, day).hours, month_of(row.month).hours.start
    own = slice((hours.start - origin) * per_hour, (hours.stop - origin) * per_hour)
    return Values(
        row.minutes,
        np.frombuffer(row.values, PACKED)[own].astype(np.int64),
        np.frombuffer(row.flags, np.uint8)[own],
    )
