"""Load profiles as their pages show them."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from taryfikator.common.charts import Bar, bar_chart
from taryfikator.common.meter_files import Series
from taryfikator.common.meter_files.series import ONLY_NETTED
from taryfikator.common.numbers import trimmed
from taryfikator.common.periods import WARSAW, Period, first_hour, month_of
from taryfikator.common.translation import show
from taryfikator.customers.metering.models import ProfileUpload
from taryfikator.customers.metering.tasks import intervals_of
from taryfikator.customers.models import ProfileMonth
from taryfikator.customers.profiles import revisions, unpack
from taryfikator.tariffs.rating.profile import CHANNELS

MOST_SERIES_SHOWN = 50
MOST_GAPS_SHOWN = 10
MOST_MONTHS_SHOWN = 36


def _summary(series: Series, most_gaps: int = MOST_GAPS_SHOWN) -> dict[str, Any]:
    [(channel, values)] = series.channels.items()
    gaps = series.spans(values < 0)
    return {
        "days": series.days,
        "minutes": series.minutes,
        "channel": show(CHANNELS[channel]),
        "total": series.total(channel),
        "flagged": int(np.count_nonzero(series.flags[channel])),
        "missing": int((values < 0).sum()),
        "gaps": gaps[:most_gaps],
        "more_gaps": len(gaps) > most_gaps,
    }


def upload_context(upload: ProfileUpload) -> dict[str, Any]:
    """Series with gaps come first."""
    if upload.confirmed or not upload.is_idle:
        return {}
    first = list(upload.series.order_by("-missing", "pk").values_list("pk", flat=True)[:MOST_SERIES_SHOWN])
    rows = []
    for staged in (
        upload.series.filter(pk__in=first).select_related("point").order_by("-missing", "pk").iterator(5)
    ):
        one = intervals_of(staged)
        changes = revisions([one])
        replaces = any(change.changed_days(with_filled_gaps=False) for change in changes)
        outcome = _("changes stored values") if replaces else _("new") if changes else _("unchanged")
        series = Series(None, one.start, one.minutes, {one.channel: one.watt_hours}, {one.channel: one.flags})
        rows.append(_summary(series) | {"point": staged.point, "outcome": outcome, "replaces": replaces})
    netted = upload.series.filter(netted=True).exists() and ONLY_NETTED
    return {"rows": rows, "hidden": upload.series.count() - len(rows), "netted": netted}


def _series_of(row: ProfileMonth) -> Series:
    start = datetime.fromtimestamp(month_of(row.month).hours.start * 3600, WARSAW)
    flags = np.frombuffer(row.flags, np.uint8)
    return Series(None, start, row.minutes, {row.channel: unpack(row)}, {row.channel: flags})


def month_context(row: ProfileMonth) -> dict[str, Any]:
    of_the_point = ProfileMonth.objects.filter(point=row.point_id)
    versions = of_the_point.filter(month=row.month, channel=row.channel).order_by("-pk")
    return {
        "summary": _summary(_series_of(row), 10 * MOST_GAPS_SHOWN),
        "chart": bar_chart(_daily_bars(row), title=_("Energy by day")),
        "versions": [(one, _series_of(one).total(one.channel)) for one in versions[:MOST_MONTHS_SHOWN]],
        "months": _months(of_the_point.filter(replaced_at=None)),
    }


def _daily_bars(row: ProfileMonth) -> list[Bar]:
    """A day with a gap has no total."""
    month, values = month_of(row.month), unpack(row)
    starts = [(first_hour(day) - month.hours.start) * 60 // row.minutes for day in month.each_day()]
    return [
        Bar(str(number), None if day.min() < 0 else _short(Decimal(int(day.sum())) / 1000), True)
        for number, day in enumerate(np.split(values, starts[1:]), 1)
    ]


def _short(kwh: Decimal) -> Decimal:
    return trimmed(kwh, 1 if kwh < 100 else 0)


def _months(current: Any) -> list[tuple[Any, list[tuple[ProfileMonth, dict[str, Any]]]]]:
    """The latest first. A month with nothing stored, between others, is listed as empty."""
    stored = list(current.order_by("-month").values_list("month", flat=True).distinct()[:MOST_MONTHS_SHOWN])
    if not stored:
        return []
    months = [part.start for part in Period(stored[-1], stored[0]).by_month()][::-1][:MOST_MONTHS_SHOWN]
    by_month = defaultdict(list)
    for row in sorted(current.filter(month__in=months), key=lambda row: list(CHANNELS).index(row.channel)):
        by_month[row.month].append((row, _summary(_series_of(row), 0)))
    return [(month, by_month[month]) for month in months]
