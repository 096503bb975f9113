"""Finds a file's layout by its headings, and runs its rows through that layout's reader."""

from itertools import islice

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.meter_files.collecting import Collector, in_row
from taryfikator.common.meter_files.operators import LAYOUTS, Reader, heading
from taryfikator.common.meter_files.series import Series
from taryfikator.common.tables.cells import bad
from taryfikator.common.tables.grid import Grid, Row, grids, tidy_row
from taryfikator.common.tables.reading import HEADINGS_WITHIN_ROWS


def is_profile_file(content: bytes) -> bool:
    return _recognise(content, Collector()) is not None


def read_profile_file(content: bytes) -> list[Series]:
    """One series for each delivery point. Raises a Refusal that names the row."""
    collector = Collector()
    found = _recognise(content, collector)
    if found is None:
        raise bad(
            msg(
                "This is not a load profile from Tauron, E.ON, Enea or PGE, "
                "nor a table with the columns “start” and “kwh”."
            )
        )
    grid, headings, reader = found
    _read_rows(grid, headings, reader)
    return collector.series(stamps_end=reader.stamps_end)


def _recognise(content: bytes, collector: Collector) -> tuple[Grid, Row, Reader] | None:
    for grid in grids(content):
        for row in islice(grid.rows, HEADINGS_WITHIN_ROWS):
            words = [heading(cell) for cell in row.cells]
            for layout in LAYOUTS:
                try:
                    if reader := layout(words, collector):
                        return grid, row, reader
                except Refusal as refusal:
                    raise in_row(row.number, refusal.message) from None
    return None


def _read_rows(grid: Grid, headings: Row, reader: Reader) -> None:
    """Rows are taken raw. Only one that fails is tidied, to see whether it is empty or repeats the headings."""
    width, take = len(headings.cells), reader.take
    for number, cells in grid.raw_rows:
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
            if row and row.cells != headings.cells:
                raise in_row(number, refusal.message) from None
