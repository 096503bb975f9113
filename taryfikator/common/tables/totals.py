"""Telling a table's data from its totals, repeated headings, units and footnotes."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from taryfikator.common.tables.cells import is_figure, spelling
from taryfikator.common.tables.grid import Cell, Row
from taryfikator.common.text import fold

TOTAL = re.compile("(?:razem|suma|ogolem|lacznie|total)(?:kwh|zl|pln)?")
OPENS_WITH_TOTAL = re.compile(r"(?:razem|suma|ogolem|lacznie|total|podsumowanie)\b")
UNITS = {"kw", "kwh", "kvarh", "a", "zl", "pln", "szt"}
MOST_CELLS_IN_A_FOOTNOTE = 2


def says_total(row: Row) -> bool:
    return any(TOTAL.fullmatch(spelling(cell)) for cell in row.cells)


def _opens_with_total(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and bool(OPENS_WITH_TOTAL.match(fold(cell)))


def is_a_unit(cell: Cell) -> bool:
    return spelling(cell) in UNITS


def data_rows(
    rows: Iterable[Row], headings: Sequence[list[Cell]], naming: Collection[int], left_out: list[int]
) -> Iterator[Row]:
    """`naming` are the places that say what a row is about. The numbers of totals and notes go to `left_out`."""
    last_needed, under_a_total = max(naming, default=0), False
    bare_figures: Row | None = None
    for row in rows:
        cells = row.cells
        if cells in headings:
            continue
        if bare_figures:
            yield bare_figures
            bare_figures = None
        if len(naming) > 1 and len(cells) > last_needed and "" not in map(cells.__getitem__, naming):
            yield row
            continue
        names = [cells[place] for place in naming if place < len(cells) and cells[place] != ""]
        filled = [cell for cell in cells if cell != ""]
        is_whole = len(names) == len(naming)
        is_a_note = under_a_total and not is_whole and len(filled) <= MOST_CELLS_IN_A_FOOTNOTE
        if (not is_whole and says_total(row)) or (
            all(map(_opens_with_total, names)) and any(map(_opens_with_total, cells))
        ):
            under_a_total = True
            left_out.append(row.number)
        elif is_a_note or (naming and not names and all(map(is_a_unit, filled))):
            left_out.append(row.number)
        elif naming and not names and all(map(is_figure, filled)):
            # Sums with no label, if nothing follows.
            bare_figures = row
        else:
            yield row
    if bare_figures:
        left_out.append(bare_figures.number)
