"""Storing the days of a message's profiles, and putting back what they replaced."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np

from taryfikator.common.bulk import among
from taryfikator.common.meter_files.clock import hours_in
from taryfikator.common.meter_files.csire import Values, joined, midnight
from taryfikator.common.periods import month_of
from taryfikator.customers.models import ProfileMonth
from taryfikator.customers.profiles import ERASED, Intervals, store_intervals, values_of_day

# A point's id, a channel and a day.
Place = tuple[int, str, date]


def stored_days(places: Sequence[Place]) -> dict[Place, Values]:
    """Those that have any value."""
    rows = ProfileMonth.objects.filter(
        point__in=among({point for point, *_ in places}),
        month__in={day.replace(day=1) for *_, day in places},
        replaced_at=None,
    )
    months = {(row.point_id, row.channel, row.month): row for row in rows}
    found = {
        (point, channel, day): values_of_day(row, day)
        for point, channel, day in places
        if (row := months.get((point, channel, day.replace(day=1))))
    }
    return {place: values for place, values in found.items() if values.watt_hours.max() >= 0}


def store_days(days: Iterable[tuple[Place, Values]]) -> None:
    by_month: dict[Place, list[tuple[date, Values]]] = defaultdict(list)
    for (point, channel, day), values in days:
        by_month[point, channel, day.replace(day=1)].append((day, values))
    runs = []
    for (point, channel, month), own in by_month.items():
        run = joined(own, max(values.minutes for _, values in own), *month_of(month))
        runs.append(Intervals(point, channel, midnight(month), *run))
    store_intervals(runs)


def packed(values: Values | None) -> Any:
    return values and [values.minutes, values.watt_hours.tolist(), values.flags.tolist()]


def as_it_was(kept: Any, day: date, minutes: int) -> Values:
    """From `packed`, or an empty day of such intervals. Its gaps erase what has been stored since."""
    count = hours_in(day) * 60 // minutes
    minutes, watt_hours, flags = kept or (minutes, [ERASED] * count, [0] * count)
    values = np.array(watt_hours, np.int64)
    return Values(minutes, np.where(values < 0, ERASED, values), np.array(flags, np.uint8))
