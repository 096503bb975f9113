"""Interval energy, in whole Wh."""

from datetime import datetime
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AwareDatetime, PlainValidator, WithJsonSchema, model_serializer, model_validator

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import WARSAW, Period
from taryfikator.tariffs.rating.schema import Frozen, Invalid

WattHours = NDArray[np.int64]
GAP = -1
MOST_INTERVALS = 2 * 366 * 96
MOST_KWH = 2_000_000

CHANNELS: dict[str, Message] = {
    "kwh": msg("energy taken"),
    "export_kwh": msg("energy fed back"),
    "inductive_kvarh": msg("inductive reactive energy"),
    "capacitive_kvarh": msg("capacitive reactive energy"),
    "storage_in_kwh": msg("energy into the store"),
    "storage_out_kwh": msg("energy out of the store"),
    "generation_kwh": msg("energy generated"),
    "cluster_generation_kwh": msg("the cluster's generation"),
    "cluster_use_kwh": msg("the cluster's use"),
}


def _watt_hours(kwh: Any, position: int) -> int:
    if kwh is None:
        return GAP
    try:
        number = Decimal(str(kwh))
        if 0 <= number <= MOST_KWH:
            return round_whole(number.quantize(Decimal("1e-9")) * 1000)
    except InvalidOperation:
        pass
    raise Invalid(
        msg("entry %(position)s must be a number from 0 to %(most)s", position=position, most=MOST_KWH)
    )


def _series(values: Any) -> WattHours:
    """An array is taken as Wh; a list, as it comes from JSON, as kWh."""
    if isinstance(values, np.ndarray):
        return values.astype(np.int64, copy=False)
    if not isinstance(values, list | tuple):
        raise Invalid(msg("must be a list"))
    if len(values) > MOST_INTERVALS:
        raise Invalid(msg("has more than %(limit)s entries", limit=MOST_INTERVALS))
    return np.array([_watt_hours(kwh, position) for position, kwh in enumerate(values, 1)], dtype=np.int64)


Series = Annotated[
    WattHours,
    PlainValidator(_series),
    WithJsonSchema({"type": "array", "items": {"type": ["number", "string", "null"]}}),
]


class Profile(Frozen):
    start: AwareDatetime
    minutes: Literal[15, 60]
    kwh: Series
    export_kwh: Series | None = None
    inductive_kvarh: Series | None = None
    capacitive_kvarh: Series | None = None
    storage_in_kwh: Series | None = None
    storage_out_kwh: Series | None = None
    generation_kwh: Series | None = None
    cluster_generation_kwh: Series | None = None
    cluster_use_kwh: Series | None = None

    @model_validator(mode="after")
    def _starts_on_an_interval(self) -> Self:
        if self.start.timestamp() % (self.minutes * 60):
            raise Invalid(msg("start must fall on the beginning of an interval"))
        return self

    @model_serializer
    def _as_requested(self) -> dict[str, Any]:
        """Written out here, since pydantic cannot compare an array with a field's default."""
        return {"start": self.start, "minutes": self.minutes} | {
            channel: [None if wh == GAP else wh / 1000 for wh in series.tolist()]
            for channel in CHANNELS
            if (series := getattr(self, channel)) is not None
        }

    @property
    def per_hour(self) -> int:
        return 60 // self.minutes

    def intervals(self, period: Period, channel: str = "kwh") -> WattHours:
        """The period's values. A gap is refused, never read as zero."""
        series, hours, per_hour = getattr(self, channel), period.hours, 60 // self.minutes
        first = hours.start * per_hour - int(self.start.timestamp()) // (self.minutes * 60)
        count = len(hours) * per_hour
        values = series[first : first + count] if series is not None and first >= 0 else np.empty(0, np.int64)
        if len(values) == count and values[values.argmin()] >= 0:
            return values
        gaps = np.flatnonzero(values < 0)
        seconds = hours.start * 3600 + int(gaps[0] if len(gaps) else len(values)) * self.minutes * 60
        moment = datetime.fromtimestamp(seconds, WARSAW)
        raise Refusal(
            "incomplete_usage",
            msg(
                "The profile has no value of %(channel)s for %(day)s at %(time)s.",
                channel=CHANNELS[channel],
                day=moment.date(),
                time=moment.strftime("%H:%M"),
            ),
        )

    def hourly(self, period: Period, channel: str = "kwh") -> WattHours:
        values = self.intervals(period, channel)
        if self.minutes == 60:
            return values
        halves = values[::2] + values[1::2]
        return halves[::2] + halves[1::2]

    def hourly_peaks(self, period: Period) -> WattHours:
        """The highest mean power of any interval in each hour, in W."""
        return self.intervals(period).reshape(-1, self.per_hour).max(axis=1) * self.per_hour
