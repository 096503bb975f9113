"""Finds a file's layout by its headings, and runs its rows through that layout's reader."""

import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from tempfile import SpooledTemporaryFile
from typing import IO

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.meter_files.collecting import Collector, in_row
from taryfikator.common.meter_files.csire import is_csire, read_records, series_of
from taryfikator.common.meter_files.operators import LAYOUTS, Reader, heading
from taryfikator.common.meter_files.series import Series
from taryfikator.common.tables.cells import bad
from taryfikator.common.tables.grid import MOST_COLUMNS, Grid, Row, Source, grids, size_of, tidy_row
from taryfikator.common.tables.reading import HEADINGS_WITHIN_ROWS
from taryfikator.common.tables.totals import says_total

# A batch this small never wakes the garbage collector, which would double the time.
BATCH = 300
CELLS_BETWEEN_SPILLS = 400_000
SCRATCH_IN_MEMORY = 2**20
READING_SHARE = 0.8


def is_profile_file(source: Source) -> bool:
    return _recognise(source, Collector(io.BytesIO())) is not None


def read_profile_file(content: bytes) -> list[Series]:
    return list(stream_profile_file(io.BytesIO(content)))


def stream_profile_file(
    file: IO[bytes], progress: Callable[[float], None] = lambda share: None
) -> Iterator[Series]:
    """One series for each delivery point. A Refusal names the row, and may come after some of them."""
    size = size_of(file)
    if is_csire(file):
        yield from series_of(read_records(file))
        return
    with SpooledTemporaryFile(SCRATCH_IN_MEMORY) as scratch:
        collector = Collector(scratch)
        found = _recognise(file, collector)
        if found is None:
            raise bad(
                msg(
                    "This is not a load profile from Tauron, E.ON, Enea or PGE, "
                    "nor a table with the columns “start” and “kwh”."
                )
            )
        grid, headings, reader = found
        held = told = 0
        while batch := list(islice(grid.raw_rows, BATCH)):
            if not _took_whole(batch, len(headings.cells), reader):
                _take_each(batch, headings, reader)
            held += len(batch) * len(headings.cells)
            if held >= CELLS_BETWEEN_SPILLS:
                held = 0
                collector.spill()
                progress(READING_SHARE * file.tell() / size)
        for series, share in collector.series(stamps_end=reader.stamps_end):
            yield series
            if int(share * 10) > told:
                told = int(share * 10)
                progress(READING_SHARE + (1 - READING_SHARE) * share)


def _recognise(source: Source, collector: Collector) -> tuple[Grid, Row, Reader] | None:
    for grid in grids(source):
        collector.titles = []
        for row in islice(grid.rows, HEADINGS_WITHIN_ROWS):
            words = [heading(cell) for cell in row.cells]
            for layout in LAYOUTS:
                try:
                    if reader := layout(words, collector):
                        return grid, row, reader
                except Refusal as refusal:
                    raise in_row(row.number, refusal.message) from None
            collector.titles += map(str, row.cells)
    return None


def _took_whole(batch: list[tuple[int, list]], width: int, reader: Reader) -> bool:
    """The fast way, for a batch with no odd row in it."""
    rows = list(map(itemgetter(1), batch))
    if reader.take_columns and len(widths := set(map(len, rows))) == 1:
        columns = [list(map(itemgetter(place), rows)) for place in range(min(widths.pop(), MOST_COLUMNS))]
        if len(rows[0]) == len(columns) >= width and all(set(column) == {""} for column in columns[width:]):
            with suppress(Refusal):
                reader.take_columns(batch[0][0], columns)
                return True
    return False


def _take_each(batch: list[tuple[int, list]], headings: Row, reader: Reader) -> None:
    """Rows are taken raw. Only one that fails is tidied, to see whether it is empty or repeats the headings."""
    width, take = len(headings.cells), reader.take
    for number, cells in batch:
        if cells.count("") == len(cells):
            continue
        try:
            if len(cells) != width:
                if any(str(cell).strip() for cell in cells[width:]):
                    raise bad(
                        msg("The row has more cells than there are headings. Look for a stray separator.")
                    )
                cells += [""] * (width - len(cells))
            take(number, cells)
        except Refusal as refusal:
            row = tidy_row(number, cells)
            if row and row.cells != headings.cells and not says_total(row):
                raise in_row(number, refusal.message) from None
