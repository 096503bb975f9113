"""Reading a table by what a clerk said of its columns. It needs no database.

`headings` finds the table, `guessing` suggests the answers, a form asks, and `remembering` keeps them.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import groupby, islice
from operator import attrgetter
from typing import NamedTuple

from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.grid import Cell, Row, Source, grids
from taryfikator.common.tables.headings import find_headings
from taryfikator.common.tables.reading import MOST_ROWS_STREAMED, Column, Record, Stream, stream_rows
from taryfikator.common.tables.totals import data_rows

# How people mark a zone or a month that does not apply.
NOTHING = frozenset(("", "-", "–", "—", "x", "X", "brak", "b/d", "n/d", "nd"))
# The key under which a gathered record holds its repeats, each as a value, a kind and a day.
REPEATS = "repeats"
BETWEEN_REPEATS = " | "


class Spread(NamedTuple):
    """A column that a file may have many times: once for each `kind`, each `day`, or both. All three are keys."""

    key: str
    kind: str
    day: str
    # A row stays one record, where it would otherwise give a record for each of those columns.
    gathered: bool = False

    @property
    def keys(self) -> tuple[str, str, str]:
        return self.key, self.kind, self.day


@dataclass
class Matching:
    """Plain values, so that it can be kept as JSON. Places count from 0."""

    view: int
    row: int
    places: dict[str, int]
    # By key, the text that stands in every row.
    fixed: dict[str, str] = field(default_factory=dict)
    # For each column of a `Spread`, its place and the texts that go with it.
    repeats: Sequence[tuple[int, dict[str, str]]] = ()
    width: int = 0
    ignored: Sequence[str] = ()

    def keys(self, spread: Spread | None) -> set[str]:
        repeated = {key for _place, texts in self.repeats if spread for key in (spread.key, *texts)}
        return {*self.places, *self.fixed, *repeated}

    @property
    def checksum(self) -> str:
        return hashlib.sha256(json.dumps(asdict(self), sort_keys=True).encode()).hexdigest()


def read_matched(
    source: Source,
    columns: Sequence[Column],
    matching: Matching,
    *,
    spread: Spread | None = None,
    identity: Sequence[str] = (),
    runs_on_from: int | None = None,
    most_rows: int,
) -> Stream:
    """Each row is laid out anew, with a cell for each of `columns` that the matching gives.

    The cells from the place `runs_on_from` to the table's edge are one text.
    """
    given = matching.keys(spread)
    columns = [column for column in columns if column.key in given]
    order = {column.key: place for place, column in enumerate(columns)}
    naming = {
        matching.places[one.key]
        for one in columns
        if one.key in matching.places and not one.is_numeric and (one.required or one.key in identity)
    }
    grid = next(islice(grids(source), matching.view, None))
    grid.check_length(most_rows, under_row=matching.row)
    separator = grid.separator

    def rows(left_out: list[int]) -> Iterator[Row]:
        under = next(islice(grids(source), matching.view, None)).rows
        above = []
        for row in under:
            above.append(row.cells)
            if row.number >= matching.row:
                break
        if runs_on_from is not None:
            under = _run_together(under, runs_on_from, matching.width)
        # A workbook may have notes beside its table. In text, more cells mean a stray separator.
        width = matching.width if separator else None
        return _laid_out(data_rows(under, above, naming, left_out), matching, order, spread, width)

    stream = stream_rows(rows, dict(enumerate(columns)), len(columns), separator, most_rows)
    if spread and spread.gathered and matching.repeats:
        stream = stream._replace(records=_gathered(stream.records, spread))
    return stream._replace(ignored_headings=list(matching.ignored))


def read_by_places(
    source: Source, columns: Sequence[Column], places: Mapping[str, int], most_rows: int
) -> Stream:
    """For a table of which only the places were asked. A text runs on into columns with no heading."""
    headings = find_headings(source)
    last = len(headings.row.cells) - 1
    given = {column.key: places[column.key] for column in columns if column.key in places}
    runs_on = all(column.parse is to_text for column in columns if given.get(column.key) == last)
    matching = Matching(
        headings.view, headings.row.number, given, width=headings.width if runs_on else last + 1
    )
    return read_matched(
        source, columns, matching, runs_on_from=last if runs_on else None, most_rows=most_rows
    )


def _run_together(rows: Iterator[Row], first: int, width: int) -> Iterator[Row]:
    for row in rows:
        if first + 1 < len(row.cells) <= width:
            row.cells[first:] = [" ".join(map(to_text, row.cells[first:]))]
        yield row


def is_longer_when_matched(rows: int, source: Source, matching: Matching, spread: Spread | None) -> bool:
    each = 1 if spread is None or spread.gathered else len(matching.repeats) or 1
    grid = next(islice(grids(source), matching.view, None))
    grid.check_length(MOST_ROWS_STREAMED, under_row=matching.row)
    under = (row for row in grid.rows if row.number > matching.row)
    return next(islice(under, rows // each, None), None) is not None


def _laid_out(
    rows: Iterator[Row],
    matching: Matching,
    order: Mapping[str, int],
    spread: Spread | None,
    width: int | None,
) -> Iterator[Row]:
    constant: list[Cell] = [matching.fixed.get(key, "") for key in order]
    moves = [(order[key], place) for key, place in matching.places.items()]
    repeats = [(place, [(order[key], texts[key]) for key in texts]) for place, texts in matching.repeats]
    for number, cells in rows:
        shared = constant.copy()
        for to, place in moves:
            if place < len(cells):
                shared[to] = cells[place]
        if width and len(cells) > width:
            shared.append(cells[-1])
        found = [one for one in repeats if one[0] < len(cells) and cells[one[0]] not in NOTHING]
        if not (spread and repeats) or (spread.gathered and not found):
            yield Row(number, shared)
            continue
        for place, texts in found:
            own = shared.copy()
            own[order[spread.key]] = cells[place]
            for to, text in texts:
                own[to] = text
            yield Row(number, own)


def _gathered(records: Iterator[Record], spread: Spread) -> Iterator[Record]:
    for _row, group in groupby(records, attrgetter("row")):
        first, *others = alike = list(group)
        repeats = [tuple(one.values.pop(key, None) for key in spread.keys) for one in alike]
        first.values[REPEATS] = tuple(one for one in repeats if one[0] is not None)
        for other in others:
            first.errors += (error for error in other.errors if error not in first.errors)
        for key in set(spread.keys) & set(first.cells):
            first.cells[key] = BETWEEN_REPEATS.join(str(one.cells[key]) for one in alike)
        yield first
