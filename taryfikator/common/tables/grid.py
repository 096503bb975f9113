"""CSV and workbooks as rows of cells, however they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from typing import IO, NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import join, msg
from taryfikator.common.tables.workbook_cells import Place
from taryfikator.common.tables.workbook_limits import MOST_COLUMNS, OLD_OFFICE, Limits
from taryfikator.common.tables.workbook_process import PackedSheet, sheets_in
from taryfikator.common.text import POLISH_CODE_PAGES, encoding_of, likeliest_encoding, not_text
from taryfikator.common.zip_files import ZIP

Cell = str | int | float | bool | date | datetime | time | timedelta
# A file's content, or the file itself, open and seekable. Text is then never in memory as a whole.
Source = bytes | IO[bytes]

MOST_MEGABYTES = 100
# Empty ones count. A load profile of the largest size has fewer.
MOST_LINES = 6_000_000
WORKBOOK_LIMITS = Limits()
SEPARATORS = ";\t,|"
INVISIBLE = "\x00\ufeff\u200b\x1a"
BLOCK = 2**16
LONGEST_LINE = 2**20
ASCII = bytes(range(128))
LETTERS_IN_CONTEXT = re.compile(rb"[A-Za-z]{0,2}[\x80-\xff]+[A-Za-z]?")


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    """One way to see the file: a sheet, or the text cut at one separator."""

    rows: Iterator[Row]
    # The same stream before tidying, for readers of millions of rows.
    raw_rows: Iterator[tuple[int, list]]
    separator: str = ""
    # Whether more rows than so many are filled. It is quick, and leaves the stream where it was.
    is_longer_than: Callable[[int], bool] = lambda rows: False

    def check_length(self, most_rows: int, *, under_row: int) -> None:
        if self.is_longer_than(most_rows + under_row):
            raise too_many_rows(most_rows)


def too_many_rows(limit: int) -> Refusal:
    return Refusal("invalid_input", msg("The file has more than %(limit)s rows. Split it.", limit=limit))


def size_of(stream: IO[bytes]) -> int:
    """Refuses a file that is too large, and leaves it at its start."""
    stream.seek(0, io.SEEK_END)
    size = stream.tell()
    stream.seek(0)
    if size > MOST_MEGABYTES * 10**6:
        raise Refusal("invalid_input", msg("The file is larger than %(limit)s MB.", limit=MOST_MEGABYTES))
    return size


def grids(source: Source) -> Iterator[Grid]:
    """They share the stream, so taking the next one ends the last."""
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    size_of(stream)
    head = stream.read(BLOCK)
    if head.startswith((ZIP, OLD_OFFICE)):
        stream.seek(0)
        for sheet in sheets_in(stream.read(), WORKBOOK_LIMITS):
            yield _grid(enumerate(sheet.rows(), 1), "", partial(_sheet_is_longer, sheet))
        return
    encoding, lines = _encoding(head, stream), _count_lines(stream)
    if lines > MOST_LINES:
        raise too_many_rows(MOST_LINES)
    for separator in SEPARATORS:
        rows = partial(_text_rows, stream, encoding, separator)
        yield _grid(rows(), separator, partial(_text_is_longer, stream, rows, lines))


def _count_lines(stream: IO[bytes]) -> int:
    """Roughly, and never too few. It stops at the limit."""
    stream.seek(0)
    lines = 1
    while lines <= MOST_LINES and (block := stream.read(BLOCK)):
        lines += max(block.count(b"\n"), block.count(b"\r"))
    return lines


def _sheet_is_longer(sheet: PackedSheet, most: int) -> bool:
    return sheet.filled_rows > most


def _text_is_longer(
    stream: IO[bytes], rows: Callable[[], Iterator[tuple[int, list]]], lines: int, most: int
) -> bool:
    if lines <= most:
        return False
    position = stream.tell()
    filled = filter(any, map(itemgetter(1), islice(rows(), most + WORKBOOK_LIMITS.rows)))
    is_longer = next(islice(filled, most, None), None) is not None
    stream.seek(position)
    return is_longer


def _encoding(head: bytes, stream: IO[bytes]) -> str:
    """With no mark at its start, the whole file decides."""
    if (marked := encoding_of(head)) not in ("utf-8", *POLISH_CODE_PAGES):
        return marked
    decoder, letters, valid = codecs.getincrementaldecoder("utf-8")(), b"", True
    for block in chain([head], iter(lambda: stream.read(BLOCK), b""), [b""]):
        if len(letters) < BLOCK and not block.isascii():
            letters += b" ".join(LETTERS_IN_CONTEXT.findall(block))
        try:
            decoder.decode(block, final=not block)
        except UnicodeDecodeError:
            valid = False
    return "utf-8" if valid else likeliest_encoding(letters)


def _grid(
    raw_rows: Iterator[tuple[int, list]], separator: str, is_longer_than: Callable[[int], bool]
) -> Grid:
    def rows() -> Iterator[Row]:
        empty = 0
        for number, cells in raw_rows:
            if row := cells and tidy_row(number, cells):
                yield row
            elif (empty := empty + 1) > WORKBOOK_LIMITS.rows:
                raise too_many_rows(WORKBOOK_LIMITS.rows)

    return Grid(rows(), raw_rows, separator, is_longer_than)


def _blocks(stream: IO[bytes], encoding: str) -> Iterator[io.StringIO]:
    """Whole lines, a block at a time."""
    stream.seek(0)
    decoder, rest = codecs.getincrementaldecoder(encoding)(), ""
    for block in chain(iter(lambda: stream.read(BLOCK), b""), [b""]):
        text = rest + decoder.decode(block, final=not block)
        for character in INVISIBLE:
            text = text.replace(character, "")
        # A closing CR waits, since its LF may open the next block.
        cut = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1 if block else len(text)
        rest = text[cut:]
        yield io.StringIO(text[:cut], newline="")
        if len(rest) > LONGEST_LINE:
            raise csv.Error


def _text_rows(stream: IO[bytes], encoding: str, separator: str) -> Iterator[tuple[int, list]]:
    def blocks() -> Iterator[io.StringIO]:
        """Quoted line breaks could make one row of the whole file."""
        last, held = 0, 0
        for block in _blocks(stream, encoding):
            last, held = row[0], held + BLOCK if row[0] == last else 0
            if held > 2 * LONGEST_LINE:
                raise csv.Error
            yield block

    lines = chain.from_iterable(blocks())
    reader, row = csv.reader(lines, delimiter=separator, skipinitialspace=True), (0, list[str]())
    try:
        for row in enumerate(reader, 1):
            if len(row[1]) > MOST_COLUMNS:
                _cut_to_width(*row)
            yield row
    except csv.Error:
        raise Refusal(
            "invalid_input",
            msg("Row %(row)s cannot be read. Look for a quotation mark left open.", row=row[0] + 1),
        ) from None
    except UnicodeDecodeError as error:
        raise not_text(reader.line_num + error.object[: error.start].count(b"\n") + 1, encoding) from None


def _cut_to_width(number: int, cells: list[str]) -> None:
    """A sheet with a formatted cell far to the right is saved with thousands of separators on each line."""
    beyond = cells[MOST_COLUMNS:]
    if "".join(beyond).strip():
        column = next(place for place, cell in enumerate(beyond, MOST_COLUMNS + 1) if cell.strip())
        text = msg("Row %(row)s has more than %(limit)s columns.", row=number, limit=MOST_COLUMNS)
        raise Refusal(
            "invalid_input", join([text, msg("See the cell %(cell)s.", cell=str(Place(number, column)))])
        )
    del cells[MOST_COLUMNS:]


def tidy_row(number: int, cells: list) -> Row | None:
    if cells.count("") == len(cells):
        return None
    cells = [tidy_cell(cell) for cell in cells]
    while cells and cells[-1] == "":
        cells.pop()
    return Row(number, cells) if cells else None


def tidy_cell(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if not text.startswith(("=", "'")):
        return text
    # How portals keep Excel from reading a code as a number.
    guarded = re.fullmatch(r'="(.*)"|\'([0-9]+)', text)
    return (guarded[1] or guarded[2] or "").strip() if guarded else text
