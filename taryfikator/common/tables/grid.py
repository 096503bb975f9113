"""CSV, XLSX and XLS as rows of cells, however they were saved."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.text import decode, encoding_of

Cell = str | int | float | bool | date | datetime | time | timedelta

MOST_MEGABYTES = 100
MOST_UNPACKED_MEGABYTES = 200
MOST_COLUMNS = 200
SEPARATORS = ";\t,|"
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
INVISIBLE = "\x00\ufeff\u200b\x1a"
BLOCK = 2**16


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    """One way to see the file: a sheet, or the text cut at one separator."""

    rows: Iterator[Row]
    # The same stream before tidying, for readers of millions of rows.
    raw_rows: Iterator[tuple[int, list]]
    separator: str = ""


def grids(content: bytes) -> Iterator[Grid]:
    if len(content) > MOST_MEGABYTES * 10**6:
        raise Refusal("invalid_input", msg("The file is larger than %(limit)s MB.", limit=MOST_MEGABYTES))
    if content.startswith((ZIP, OLD_OFFICE)):
        yield from _sheets(content)
        return
    encoding = encoding_of(content)
    for separator in SEPARATORS:
        yield _grid(_text_rows(content, encoding, separator), separator)


def _sheets(content: bytes) -> Iterator[Grid]:
    try:
        if content.startswith(ZIP):
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
            if unpacked > MOST_UNPACKED_MEGABYTES * 10**6:
                raise Refusal(
                    "invalid_input",
                    msg("The file unpacks to more than %(limit)s MB.", limit=MOST_UNPACKED_MEGABYTES),
                )
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield _grid(enumerate(rows, 1))
    except (CalamineError, zipfile.BadZipFile):
        raise Refusal(
            "invalid_input",
            msg("The spreadsheet is damaged or protected by a password. Save it again as XLSX."),
        ) from None


def _grid(raw_rows: Iterator[tuple[int, list]], separator: str = "") -> Grid:
    return Grid((row for raw in raw_rows if (row := tidy_row(*raw))), raw_rows, separator)


def _blocks(content: bytes, encoding: str) -> Iterator[io.StringIO]:
    """Whole lines, a block at a time, so that the file is never in memory as text."""
    stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
    while block := stream.read(BLOCK) + stream.readline():
        for character in INVISIBLE:
            block = block.replace(character, "")
        yield io.StringIO(block, newline="")


def _text_rows(content: bytes, encoding: str, separator: str) -> Iterator[tuple[int, list]]:
    lines = chain.from_iterable(_blocks(content, encoding))
    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=True), 1):
            yield number, cells
    except csv.Error:
        raise Refusal(
            "invalid_input",
            msg("Row %(row)s cannot be read. Look for a quotation mark left open.", row=number + 1),
        ) from None
    except UnicodeError:
        decode(content)  # Refuses, naming the line.
        raise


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
