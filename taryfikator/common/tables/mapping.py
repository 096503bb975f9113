"""Tables whose headings we do not know: a person says which column is which. It needs no database.

`find_headings` shows what a file has, `mapping_forms` asks and remembers, and `read_mapped` reads by the answer.
A `Sheet` has richer answers, which `matching` reads.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import bad, is_figure, to_text
from taryfikator.common.tables.grid import Grid, Row, Source, grids
from taryfikator.common.tables.headings import Headings, top_rows
from taryfikator.common.tables.reading import (
    MOST_ROWS,
    Column,
    Located,
    Stream,
    match_headings,
    spelling,
    stream_located,
)


def _words_in(row: Row) -> int:
    return 0 if any(map(is_figure, row.cells)) else sum(cell != "" for cell in row.cells)


def find_headings(source: Source) -> Headings:
    """The widest row of words that has figures under it, in any sheet and by any separator."""
    found = [
        one
        for one in top_rows(source)
        if _words_in(one.row) > 1 and any(is_figure(cell) for row in one.sample for cell in row.cells)
    ]
    if not found:
        raise bad(msg("No row of headings with figures under it was found."))
    return max(found, key=lambda one: _words_in(one.row))


def guess_places(headings: Headings, columns: Sequence[Column]) -> dict[str, int]:
    """By the columns' aliases. Of two headings that fit, the one whose alias is listed first."""
    places: dict[str, int] = {}
    for column in columns:
        aliases = [spelling(alias) for alias in column.aliases]
        ranked = [
            (
                aliases.index(word) if (word := spelling(headings.names[place])) in aliases else len(aliases),
                place,
            )
            for place in match_headings(headings.row, [column])
            if place not in places.values()
        ]
        if ranked:
            places[column.key] = min(ranked)[1]
    return places


def read_mapped(
    source: Source, columns: Sequence[Column], places: Mapping[str, int], most_rows: int = MOST_ROWS
) -> Stream:
    """`places` gives each column's place in the file by its key. A text runs on into columns with no heading."""
    headings = find_headings(source)
    chosen = {places[column.key]: column for column in columns if column.key in places}
    last = len(headings.row.cells) - 1
    runs_on = last not in chosen or chosen[last].parse is to_text

    def rows_under(grid: Grid) -> Iterator[Row]:
        for row in grid.rows:
            if row.number > headings.row.number:
                if runs_on and last + 1 < len(row.cells) <= headings.width:
                    row.cells[last:] = [" ".join(map(to_text, row.cells[last:]))]
                yield row

    def locate() -> Located:
        grid = next(islice(grids(source), headings.view, None))
        return grid._replace(rows=rows_under(grid)), headings.row, chosen

    return stream_located(locate, most_rows)
