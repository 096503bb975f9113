"""Gathers a file's values in packed arrays, which spill to a temporary file, and lays them out as series."""

import io
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from taryfikator.common.errors import Refusal
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.messages import Message, msg
from taryfikator.common.meter_files.clock import NOWHERE, instants
from taryfikator.common.meter_files.series import GAP, Series
from taryfikator.common.numbers import round_whole
from taryfikator.common.periods import WARSAW
from taryfikator.common.tables.cells import EITHER_WAY, bad, to_code, to_number, to_text
from taryfikator.common.tables.grid import Cell, tidy_cell

MOST_KWH = 2_000_000
MOST_INTERVALS = 20_000_000
MOST_REMEMBERED = 100_000
NO_VALUE = {"", "-", "–", "—", "brak", "b/d"}
PLAIN_NUMBER = re.compile(r"([0-9]{1,6})([.,])([0-9]{1,3})")
# A value and its flag travel as one number: Wh × FLAGS + flag.
FLAGS = 4
# Before a channel's name, it marks a series after netting, which is taken only where there is no raw one.
NETTED = "netted "


def in_row(row: int, reason: Message) -> Refusal:
    return bad(msg("Row %(row)s: %(reason)s", row=row, reason=reason))


class Remembered(dict[Any, Any]):
    """Parses each distinct cell once. Times and values repeat, so most rows cost a few look-ups."""

    def __init__(self, parse: Callable[[Cell], Any]) -> None:
        self.parse = parse

    def __missing__(self, cell: Cell) -> Any:
        if len(self) > MOST_REMEMBERED:
            self.clear()
        value = self[cell] = self.parse(tidy_cell(cell))
        return value

    def column(self, cells: Sequence[Cell]) -> NDArray[np.int64]:
        return np.fromiter(map(self.__getitem__, cells), np.int64, len(cells))


def to_point(cell: Cell) -> str:
    code = compact_point_code(to_code(cell)).removeprefix("PPE:")
    if not code:
        raise bad(msg("The PPE is missing."))
    return code


class Collector:
    """`tracks[point, channel]` takes a stamp, a value from `energies` and a row number for each interval."""

    def __init__(self, scratch: IO[bytes]) -> None:
        self._scratch = scratch
        # By point and channel, the offset and size of each piece in the scratch file.
        self._spilled: dict[str | None, dict[str, array[int]]] = defaultdict(dict)
        self.tracks: dict[tuple[str | None, str], array[int]] = defaultdict(lambda: array("q"))
        self.energies = Remembered(self._energy)
        self.netted_energies = Remembered(self._netted_energy)
        self.points = Remembered(to_point)
        # The cells above the headings.
        self.titles: list[str] = []
        self._marks: set[str] = set()
        self._either_way: dict[str, str] = {}

    def _energy(self, cell: Cell) -> int:
        """Meters give three decimals, so 1,234 is a fraction unless the file mixes its marks."""
        if isinstance(cell, str) and (plain := PLAIN_NUMBER.fullmatch(cell)):
            self._note_mark(plain[2], cell)
            return (int(plain[1]) * 1000 + int(plain[3].ljust(3, "0"))) * FLAGS
        text = to_text(cell)
        if text.lower() in NO_VALUE:
            return GAP * FLAGS
        kwh = to_number(cell, "." if "." in text else ",")
        if not 0 <= kwh <= MOST_KWH:
            raise bad(msg("%(value)s is not from 0 to %(most)s kWh.", value=text, most=MOST_KWH))
        if isinstance(cell, str) and (marks := re.findall("[.,]", text)):
            self._note_mark(marks[-1], text)
        return round_whole(kwh * 1000) * FLAGS

    def _netted_energy(self, cell: Cell) -> int:
        """A series that may not be needed spoils no file: what cannot be read in it is a gap."""
        try:
            return self._energy(cell)
        except Refusal:
            return GAP * FLAGS

    def energies_for(self, channel: str) -> Remembered:
        return self.netted_energies if channel.startswith(NETTED) else self.energies

    def _note_mark(self, mark: str, text: str) -> None:
        self._marks.add(mark)
        if mark not in self._either_way and EITHER_WAY.fullmatch(text):
            self._either_way[mark] = text
        if len(self._marks) > 1 and self._either_way:
            to_number(next(iter(self._either_way.values())), None)

    def spill(self) -> None:
        for (point, channel), track in self.tracks.items():
            if track:
                pieces = self._spilled[point].setdefault(channel, array("q"))
                pieces.extend((self._scratch.seek(0, io.SEEK_END), self._scratch.write(track)))
        self.tracks.clear()

    def _track(self, pieces: Sequence[int]) -> NDArray[np.int64]:
        content = bytearray()
        for offset, size in zip(pieces[::2], pieces[1::2], strict=True):
            self._scratch.seek(offset)
            content += self._scratch.read(size)
        return np.frombuffer(content, np.int64)

    def series(self, *, stamps_end: bool) -> Iterator[tuple[Series, float]]:
        """One point at a time, with the share of the points that are then done."""
        self.spill()
        room = MOST_INTERVALS
        for done, (point, channels) in enumerate(self._spilled.items(), 1):
            tracks = {
                name: self._track(pieces) for name, pieces in channels.items() if not name.startswith(NETTED)
            }
            has_raw = "kwh" in tracks and (tracks["kwh"][1::3] >= 0).any()
            if netted := not has_raw and f"{NETTED}kwh" in channels:
                # Both directions, since raw energy fed in does not go with netted energy taken.
                tracks.pop("export_kwh", None)
                tracks |= {
                    name.removeprefix(NETTED): self._track(pieces)
                    for name, pieces in channels.items()
                    if name.startswith(NETTED)
                }
            if tracks and (one := _lay_out(point, tracks, stamps_end, room)):
                room -= one.length * len(one.channels)
                yield one._replace(netted=netted), done / len(self._spilled)
        if room == MOST_INTERVALS:
            raise bad(msg("The file has no values of energy, or only values after netting."))


def _lay_out(
    point: str | None, tracks: dict[str, NDArray[np.int64]], stamps_end: bool, room: int
) -> Series | None:
    minutes = 15 if any((track[::3] // 2 % 60).any() for track in tracks.values()) else 60
    placed = {}
    for channel, track in tracks.items():
        stamps, values, rows = track.reshape(-1, 3).T
        _refuse_any(stamps // 2 % 15 != 0, rows, msg("Intervals must be whole hours or quarters of an hour."))
        starts = instants(stamps, minutes if stamps_end else 0)
        skipped = starts == NOWHERE
        _refuse_any(skipped & (values >= FLAGS), rows, msg("This time was skipped when the clocks changed."))
        if (values[~skipped] >= 0).any():
            placed[channel] = (starts[~skipped], values[~skipped], rows[~skipped])
    if not placed:
        return None
    first = min(int(starts.min()) for starts, _, _ in placed.values())
    length = (max(int(starts.max()) for starts, _, _ in placed.values()) - first) // minutes + 1
    if length * len(placed) > room:
        raise bad(msg("The file spans more than %(limit)s intervals. Split it.", limit=MOST_INTERVALS))
    series = Series(point, datetime.fromtimestamp(first * 60, WARSAW), minutes, {}, {})
    for channel, (starts, values, rows) in placed.items():
        packed, given = np.full(length, GAP * FLAGS, np.int64), values >= 0
        places, values, rows = (starts[given] - first) // minutes, values[given], rows[given]
        packed[places[::-1]] = values[::-1]
        _refuse_any(packed[places] != values, rows, msg("Another row gives this interval a different value."))
        series.channels[channel], series.flags[channel] = packed // FLAGS, (packed % FLAGS).astype(np.uint8)
    return series


def _refuse_any(wrong: NDArray[np.bool_], rows: NDArray[np.int64], reason: Message) -> None:
    if wrong.any():
        raise in_row(int(rows[wrong][0]), reason)
