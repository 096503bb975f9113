"""The tariff file as a workbook, in the layout that `tariff_xlsx` writes."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any

from openpyxl import load_workbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.tables.cells import to_date
from taryfikator.tariffs.files.tariff_file import TABLES, TariffFile, read_tariff, tariff_from
from taryfikator.tariffs.files.yaml_reader import read_yaml
from taryfikator.tariffs.rating.schema import Located

MOST_UNPACKED_BYTES, MOST_ROWS, MOST_COLUMNS = 10_000_000, 10_001, 200
SINGLE_ROW = ("company", "tariff", "version", "zone_names")
DATES = ("valid_from", "valid_to")
TEXTS = ("name", "note", "clause", "street", "city", "hours")
# Stands for a formula that was saved without its result.
UNWORKED = object()


def read_tariff_file(content: bytes) -> TariffFile:
    """XLSX or YAML, told apart by the content."""
    if not content.startswith(b"PK"):
        return read_tariff(content)
    data = Located(format="1")
    for title, rows in _sheets(content).items():
        name, entries = _key(title), _entries(title, rows)
        if name == "rates":
            for entry in entries:
                entry.setdefault("value", None)
        # A sheet of notes has none of our headings. One that has them under a wrong name is refused below.
        if entries:
            data[name] = entries[0] if name in SINGLE_ROW and len(entries) == 1 else entries
    return tariff_from(data)


def _key(cell: Any) -> str:
    return "_".join(str("" if cell is None else cell).lower().split())


def _entries(title: str, rows: list[list[Any]]) -> list[Located]:
    """The rows under the headings, which may have a title above them."""
    filled = [(line, row) for line, row in enumerate(rows, 1) if any(map(_key, row))]
    is_zone_names = _key(title) == "zone_names"
    while filled and not (is_zone_names or {"slug", "clause"} & set(map(_key, filled[0][1]))):
        filled.pop(0)
    if not filled:
        if _key(title) in TABLES and any(any(map(_key, row)) for row in rows):
            raise _refusal(title, 1, msg("lacks %(field)s", field="clause"))
        return []
    (first_line, headings), *body = filled
    columns = [str(cell or "").strip() if is_zone_names else _key(cell) for cell in headings]
    if twice := [column for column in columns if column and columns.count(column) > 1]:
        raise _refusal(title, first_line, msg("%(value)s is listed twice", value=twice[0]))
    entries = []
    for line, row in body:
        entry = Located()
        entry.line = line
        for column, cell in zip_longest(columns, row):
            try:
                if cell is UNWORKED:
                    raise Refusal(
                        "invalid_input", msg("A formula has no value. Save the file in a spreadsheet.")
                    )
                if _key(cell) and not column:
                    raise Refusal(
                        "invalid_input", msg("“%(value)s” is in a column with no heading.", value=cell)
                    )
                if _key(cell):
                    entry[column] = _value("name" if is_zone_names else column, cell)
            except Refusal as refusal:
                raise _refusal(title, line, refusal.message) from None
        entries.append(entry)
    return entries


def _refusal(sheet: str, row: int, reason: Message) -> Refusal:
    return Refusal(
        "invalid_input", join([sheet, msg("Row %(row)s: %(reason)s", row=row, reason=reason)], ". ")
    )


def _sheets(content: bytes) -> dict[str, list[Any]]:
    unreadable = Refusal(
        "invalid_input", msg("The workbook is damaged or too large (2 MB, 10,000 rows a sheet).")
    )
    try:
        if (
            sum(one.file_size for one in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MOST_UNPACKED_BYTES
        ):
            raise unreadable
        values, formulas = (
            load_workbook(io.BytesIO(content), read_only=True, data_only=worked) for worked in (True, False)
        )
        sheets = {
            sheet.title: [
                list(map(_content, *cells))
                for cells in zip(_rows(sheet), _rows(formulas[sheet.title]), strict=True)
            ]
            for sheet in values.worksheets
        }
        if any(len(rows) > MOST_ROWS for rows in sheets.values()):
            raise unreadable
    except Exception:  # openpyxl has no one exception for a damaged file.
        raise unreadable from None
    return sheets


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()
    return (row[:MOST_COLUMNS] for row in islice(sheet.iter_rows(), MOST_ROWS + 1))


def _content(cell: Any, written: Any) -> Any:
    """A number gets the zeros that its format shows, and loses the noise of binary fractions."""
    if cell.value is None and written.data_type == "f":
        return UNWORKED
    if type(cell.value) not in (int, float):
        return cell.value
    number = Decimal(f"{cell.value:.12g}")
    zeros = re.search(r"\.(0+)", cell.number_format or "")
    places = max(len(zeros[1]) if zeros else 0, -int(number.as_tuple().exponent))
    return f"{number:.{places}f}"


def _value(column: str, cell: Any) -> Any:
    text = cell.date().isoformat() if isinstance(cell, datetime) else " ".join(str(cell).split())
    if column in DATES:
        return to_date(text).isoformat()
    if column in TEXTS:
        return text
    if text.startswith(("[", "{")):
        return read_yaml(text.encode())
    is_number = re.fullmatch(r"(\d+|\d{1,3}( \d{3})+)([,.]\d+)?", text)
    return text.replace(" ", "").replace(",", ".") if is_number else text
