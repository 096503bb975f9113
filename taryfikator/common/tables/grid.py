"""CSV, XLSX and XLS as rows of cells, however they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import IO, NamedTuple

from python_calamine import CalamineError, CalamineWorkbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.workbook_limits import check_unpacked_size
from taryfikator.common.text import POLISH_CODE_PAGES, encoding_of, likeliest_encoding, not_text

Cell = str | int | float | bool | date | datetime | time | timedelta
# A file's content, or the file itself, open and seekable. Text is then never in memory as a whole.
Source = bytes | IO[bytes]

MOST_MEGABYTES = 100
MOST_UNPACKED_MEGABYTES = 200
MOST_COLUMNS = 200
SEPARATORS = ";\t,|"
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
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
        yield from _sheets(head + stream.read())
        return
    encoding = _encoding(head, stream)
    for separator in SEPARATORS:
        yield _grid(_text_rows(stream, encoding, separator), separator)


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


def _sheets(content: bytes) -> Iterator[Grid]:
    check_unpacked_size(content, MOST_UNPACKED_MEGABYTES)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield _grid(enumerate(rows, 1))
    except CalamineError:
        raise Refusal(
            "invalid_input",
            msg("The spreadsheet is damaged or protected by a password. Save it again as XLSX."),
        ) from None


def _grid(raw_rows: Iterator[tuple[int, list]], separator: str = "") -> Grid:
    return Grid((row for raw in raw_rows if (row := tidy_row(*raw))), raw_rows, separator)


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
    lines = chain.from_iterable(_blocks(stream, encoding))
    reader, row = csv.reader(lines, delimiter=separator, skipinitialspace=True), (0, list[str]())
    try:
        for row in enumerate(reader, 1):
            yield row
    except csv.Error:
        raise Refusal(
            "invalid_input",
            msg("Row %(row)s cannot be read. Look for a quotation mark left open.", row=row[0] + 1),
        ) from None
    except UnicodeDecodeError as error:
        raise not_text(reader.line_num + error.object[: error.start].count(b"\n") + 1, encoding) from None


def tidy_row(number: int, cells: list) -> Row | None:
    cells = [tidy_cell(cell) for cell in cells]
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise Refusal(
            "invalid_input",
            msg("Row %(row)s has more than %(limit)s columns.", row=number, limit=MOST_COLUMNS),
        )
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
