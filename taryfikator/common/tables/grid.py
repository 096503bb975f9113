"""CSV, XLSX and XLS as rows of cells, however they were saved."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.text import decode

Cell = str | int | float | bool | date | datetime | time | timedelta

MOST_MEGABYTES = 20
MOST_UNPACKED_MEGABYTES = 200
MOST_COLUMNS = 200
SEPARATORS = ";\t,|"
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
INVISIBLE = dict.fromkeys(map(ord, "\x00\ufeff\u200b\x1a"))


class Row(NamedTuple):
    number: int
    cells: list[Cell]


class Grid(NamedTuple):
    """One way to see the file: a sheet, or the text cut at one separator."""

    rows: Iterator[Row]
    separator: str = ""


def grids(content: bytes) -> Iterator[Grid]:
    if len(content) > MOST_MEGABYTES * 10**6:
        raise Refusal("invalid_input", msg("The file is larger than %(limit)s MB.", limit=MOST_MEGABYTES))
    if content.startswith((ZIP, OLD_OFFICE)):
        yield from _sheets(content)
        return
    text = decode(content)
    for separator in SEPARATORS:
        yield Grid(_text_rows(text, separator), separator)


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
            yield Grid(row for number, cells in enumerate(rows, 1) if (row := _tidy(number, cells)))
    except (CalamineError, zipfile.BadZipFile):
        raise Refusal(
            "invalid_input",
            msg("The spreadsheet is damaged or protected by a password. Save it again as XLSX."),
        ) from None


def _text_rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text.translate(INVISIBLE), newline=""), delimiter=separator, skipinitialspace=True
    )
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if row := _tidy(number, cells):
                yield row
    except csv.Error:
        raise Refusal(
            "invalid_input",
            msg("Row %(row)s cannot be read. Look for a quotation mark left open.", row=number + 1),
        ) from None


def _tidy(number: int, cells: list) -> Row | None:
    cells = [_tidy_text(cell) if isinstance(cell, str) else cell for cell in cells]
    while cells and cells[-1] == "":
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise Refusal(
            "invalid_input",
            msg("Row %(row)s has more than %(limit)s columns.", row=number, limit=MOST_COLUMNS),
        )
    return Row(number, cells) if cells else None


def _tidy_text(text: str) -> str:
    text = text.strip()
    # How portals keep Excel from reading a code as a number.
    guarded = re.fullmatch(r'="(.*)"|\'([0-9]+)', text)
    return (guarded[1] or guarded[2] or "").strip() if guarded else text
