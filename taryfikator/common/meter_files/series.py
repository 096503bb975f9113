from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.messages import msg
from taryfikator.common.periods import WARSAW, Period

GAP = -1
MEASURED, UNCERTAIN, ESTIMATED = range(3)
ONLY_NETTED = msg("The file has active energy only after hourly netting, so that is what is taken.")


class Series(NamedTuple):
    """One point's intervals. `channels` holds whole Wh under the names that rating uses; -1 is a gap.

    `point` is None where the file does not name it. `netted` says that it had active energy only after netting.
    """

    point: str | None
    start: datetime
    minutes: int
    channels: dict[str, NDArray[np.int64]]
    flags: dict[str, NDArray[np.uint8]]
    netted: bool = False

    @property
    def length(self) -> int:
        return len(next(iter(self.channels.values())))

    @property
    def end(self) -> datetime:
        return self.moment(self.length)

    @property
    def days(self) -> Period:
        last = self.moment(self.length - 1)
        return Period(self.moment(0).date(), last.date())

    def moment(self, position: int) -> datetime:
        return (self.start.astimezone(UTC) + timedelta(minutes=self.minutes * position)).astimezone(WARSAW)

    def total(self, channel: str) -> Decimal:
        values = self.channels.get(channel, np.zeros(0, np.int64))
        return Decimal(int(values[values >= 0].sum())).scaleb(-3)

    def spans(self, chosen: NDArray[np.bool_]) -> list[tuple[datetime, datetime]]:
        """Each unbroken run of chosen intervals, from its start to its end."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        return [(self.moment(first), self.moment(after)) for first, after in edges.tolist()]

    def described(self) -> dict[str, Any]:
        present = int((self.channels["kwh"] >= 0).sum()) if "kwh" in self.channels else 0
        return {
            "point": self.point,
            "minutes": self.minutes,
            "intervals": present,
            "missing": self.length - present,
            "start": self.moment(0).isoformat(),
            "end": self.end.isoformat(),
            "import_kwh": f"{self.total('kwh'):f}",
            "export_kwh": f"{self.total('export_kwh'):f}",
        } | ({"netted": True, "note": str(ONLY_NETTED)} if self.netted else {})
