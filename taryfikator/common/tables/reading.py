"""The one reader of tables: it finds the headings, and parses each row by its columns."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, NamedTuple

from django.conf import settings
from django.utils import translation

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.tables.cells import bad, decimal_mark, spelling, to_date, to_money, to_number, to_text
from taryfikator.common.tables.grid import Cell, Grid, Row, Source, grids, too_many_rows
from taryfikator.common.tables.totals import data_rows

HEADINGS_WITHIN_ROWS = 30
MOST_ROWS = 20_000
MOST_ROWS_STREAMED = 1_000_000
MOST_CELLS_REMEMBERED = 1000


def in_every_language(label: Any) -> list[str]:
    """Of a lazily translated label."""
    found = []
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            found.append(str(label))
    return found


def spellings(label: Any, up_to: str | None = None) -> set[str]:
    return {spelling(text.split(up_to)[0] if up_to else text) for text in in_every_language(label)}


def one_of(
    choices: Iterable[tuple[Any, Any]], aliases: Mapping[str, Any] | None = None
) -> Callable[[Cell], Any]:
    """A parser that takes a choice by its code, or by its label in any language."""
    choices = list(choices)
    known = {word: code for code, label in choices for word in (*spellings(label), spelling(code))}
    known |= {spelling(alias): code for alias, code in (aliases or {}).items()}

    def parse(cell: Cell) -> Any:
        word = spelling(to_text(cell))
        if word not in known:
            labels = ", ".join(str(label) for _, label in choices)
            raise bad(
                msg("“%(value)s” is not one of: %(choices)s.", value=to_text(cell)[:60], choices=labels)
            )
        return known[word]

    return parse


@dataclass(frozen=True)
class Column:
    key: str
    label: Any
    parse: Callable[..., Any] = to_text
    required: bool = False
    aliases: Sequence[str] = ()
    hint: Any = ""
    # For guessing which of a clerk's own headings it is: words, and patterns of cells, for and against it.
    clues: Sequence[str] = ()
    false_clues: Sequence[str] = ()
    looks_like: str = ""
    unlike: str = ""
    is_guessed: bool = True
    # For a file that lacks it: the texts and labels to choose one value from, and what the clerk is offered.
    choices: Sequence[tuple[str, Any]] = ()
    often_fixed: bool = False
    may_be_copied: bool = False
    exported: bool = True

    @property
    def is_numeric(self) -> bool:
        return self.parse in (to_number, to_money)

    @property
    def is_date(self) -> bool:
        return self.parse is to_date

    @cached_property
    def headings(self) -> set[str]:
        return {spelling(name) for name in (self.key, *self.aliases)} | spellings(self.label)

    @cached_property
    def bare_headings(self) -> set[str]:
        """The label with no unit: “Moc umowna” for “Moc umowna, kW”."""
        return spellings(self.label, up_to=",")


@dataclass(slots=True)
class Record:
    """`values` has a key for each column of the file, None where the cell is empty."""

    row: int
    values: dict[str, Any] = field(default_factory=dict)
    errors: list[Message] = field(default_factory=list)
    cells: dict[str, Cell] = field(default_factory=dict)
    # Set by an import: what became of the row, and what a clerk should know about it.
    outcome: str = ""
    remark: Message | None = None


class Table(NamedTuple):
    columns: list[Column]
    records: list[Record]
    ignored_headings: list[str]
    # The numbers of the rows that were taken for totals.
    left_out: Sequence[int] = ()


class Stream(NamedTuple):
    columns: list[Column]
    records: Iterator[Record]
    ignored_headings: list[str]
    length: int
    left_out: Sequence[int] = ()

    def whole(self) -> Table:
        return Table(self.columns, list(self.records), self.ignored_headings, self.left_out)


# The rows under the headings, the headings, and the column at each place.
Located = tuple[Grid, Row, dict[int, Column]]


def read_table(source: Source, columns: Sequence[Column]) -> Table:
    return stream_table(source, columns, MOST_ROWS).whole()


def is_longer_than(rows: int, source: Source, columns: Sequence[Column]) -> bool:
    """Refuses a file that is too long for any import."""
    grid, headings, _places = _locate(source, columns)
    grid.check_length(MOST_ROWS_STREAMED, under_row=headings.number)
    return next(islice(grid.rows, rows, None), None) is not None


def check_headings(source: Source, columns: Sequence[Column]) -> list[Column]:
    """The columns that the file has. Refuses headings that are not ours."""
    _grid, headings, places = _locate(source, columns)
    _refuse_twins(headings, places)
    return list(places.values())


def _refuse_twins(headings: Row, places: dict[int, Column]) -> None:
    for column in places.values():
        if list(places.values()).count(column) > 1:
            raise bad(
                msg("Row %(row)s has the column “%(name)s” twice.", row=headings.number, name=column.label)
            )


def _locate(source: Source, columns: Sequence[Column]) -> Located:
    nearest: tuple[Row, dict[int, Column]] | None = None
    for grid in grids(source):
        for row in islice(grid.rows, HEADINGS_WITHIN_ROWS):
            places = match_headings(row, columns)
            if all(column in places.values() for column in columns if column.required):
                return grid, row, places
            if len(places) > (len(nearest[1]) if nearest else 0):
                nearest = (row, places)
    missing = [
        column for column in columns if column.required and not (nearest and column in nearest[1].values())
    ]
    names = ", ".join(str(column.label) for column in missing)
    if nearest:
        raise bad(msg("The headings in row %(row)s lack: %(columns)s.", row=nearest[0].number, columns=names))
    raise bad(msg("No row of headings was found. The file needs these columns: %(columns)s.", columns=names))


def match_headings(row: Row, columns: Sequence[Column]) -> dict[int, Column]:
    places = {}
    for place, cell in enumerate(row.cells):
        without_unit = re.sub(r"[\[(].*[\])]", "", str(cell))
        for word in (spelling(cell), spelling(without_unit)):
            if column := next((column for column in columns if word in column.headings), None):
                places[place] = column
                break
        else:
            # Not from `without_unit`, or a column in MW would pass for one in kW.
            bare = [column for column in columns if spelling(cell) in column.bare_headings]
            if len(bare) == 1 and spelling(cell):
                places[place] = bare[0]
    return places


def stream_table(source: Source, columns: Sequence[Column], most_rows: int = MOST_ROWS_STREAMED) -> Stream:
    grid, headings, places = _locate(source, columns)
    _refuse_twins(headings, places)
    grid.check_length(most_rows, under_row=headings.number)
    naming = [place for place, column in places.items() if column.required and not column.is_numeric]

    def rows(left_out: list[int]) -> Iterator[Row]:
        return data_rows(_locate(source, columns)[0].rows, [headings.cells], naming, left_out)

    ignored = [str(cell) for place, cell in enumerate(headings.cells) if place not in places and cell != ""]
    stream = stream_rows(rows, places, len(headings.cells), grid.separator, most_rows)
    return stream._replace(ignored_headings=ignored)


def stream_rows(
    rows: Callable[[list[int]], Iterator[Row]],
    places: dict[int, Column],
    width: int,
    separator: str,
    most_rows: int,
) -> Stream:
    """Reads the rows twice: for their number and decimal marks, and then as the records are asked for."""
    left_out: list[int] = []
    length, marks = _survey(rows(left_out), places, separator, most_rows)
    records = _records(rows([]), width, places, marks)
    return Stream(list(places.values()), records, [], length, left_out)


def _survey(
    rows: Iterator[Row], places: dict[int, Column], separator: str, most_rows: int
) -> tuple[int, dict[int, str | None]]:
    # Of each column of numbers, one cell for each thing that a cell can say about the mark.
    witnesses: dict[int, dict[str | None, Cell]] = {
        place: {} for place, column in places.items() if column.is_numeric
    }
    length = 0
    for length, row in enumerate(rows, 1):
        if length > most_rows:
            raise too_many_rows(most_rows)
        for place, seen in witnesses.items():
            if place < len(row.cells) and isinstance(cell := row.cells[place], str) and not cell.isdigit():
                seen[decimal_mark([cell], separator)] = cell
    if not length:
        raise bad(msg("There are no rows under the headings."))
    return length, {place: decimal_mark(seen.values(), separator) for place, seen in witnesses.items()}


def _parser(column: Column, mark: str | None) -> Callable[[Cell], Any]:
    """Dates, zones and the like come again and again, and are parsed once."""
    if column.is_numeric:
        return lambda cell: column.parse(cell, mark)
    return lru_cache(maxsize=MOST_CELLS_REMEMBERED, typed=True)(column.parse)


def _records(
    rows: Iterator[Row], width: int, places: dict[int, Column], marks: dict[int, str | None]
) -> Iterator[Record]:
    steps = [(place, one.key, _parser(one, marks.get(place))) for place, one in places.items()]
    for number, cells in rows:
        values: dict[str, Any] = {}
        errors, given, count = [], {}, len(cells)
        if count > width:
            errors.append(msg("The row has more cells than there are headings. Look for a stray separator."))
        for place, key, parse in steps:
            cell = given[key] = cells[place] if place < count else ""
            try:
                if cell != "":
                    values[key] = parse(cell)
                elif places[place].required:
                    raise bad(msg("is required"))
                else:
                    values[key] = None
            except Refusal as refusal:
                errors.append(join([places[place].label, refusal.message], ": "))
        yield Record(number, values, errors, given)
