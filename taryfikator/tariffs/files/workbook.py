"""The tariff file as a workbook, in the layout that `tariff_xlsx` writes."""

import io
import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from openpyxl import load_workbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.tables.cells import to_date
from taryfikator.common.tables.grid import too_many_rows
from taryfikator.common.tables.workbook_cells import extents
from taryfikator.common.tables.workbook_limits import (
    MOST_COLUMNS,
    Limits,
    check_extent,
    check_unpacked_size,
    damaged,
)
from taryfikator.tariffs.files.tariff_file import TABLES, TariffFile, read_tariff, tariff_from
from taryfikator.tariffs.files.yaml_reader import check_length, read_yaml
from taryfikator.tariffs.rating.schema import Located

LIMITS = Limits(unpacked_megabytes=10, cells=300_000, rows=10_001)
MOST_SHEETS = 30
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
    """Read by openpyxl, which alone tells a number's format and a formula with no result."""
    check_length(content)
    check_unpacked_size(content, LIMITS.unpacked_megabytes)
    try:
        for extent in extents(content):
            check_extent(extent, LIMITS)
        values, formulas = (
            load_workbook(io.BytesIO(content), read_only=True, data_only=worked) for worked in (True, False)
        )
        if len(values.worksheets) > MOST_SHEETS:
            raise Refusal(
                "invalid_input", msg("The workbook has more than %(limit)s sheets.", limit=MOST_SHEETS)
            )
        return {sheet.title: list(_rows(sheet, formulas[sheet.title])) for sheet in values.worksheets}
    except Refusal:
        raise
    except Exception:  # openpyxl has no one exception for a damaged file.
        raise damaged() from None


def _rows(values: Any, formulas: Any) -> Iterator[list[Any]]:
    """Each up to its last filled cell. Merely formatted ones may lie far beyond."""
    reach = {"max_row": LIMITS.rows + 1, "max_col": MOST_COLUMNS}
    rows = zip(values.iter_rows(**reach), formulas.iter_rows(**reach), strict=True)
    for number, (cells, written) in enumerate(rows, 1):
        filled = [place for place, cell in enumerate(written, 1) if cell.value is not None]
        width = filled[-1] if filled else 0
        if width and number > LIMITS.rows:
            raise too_many_rows(LIMITS.rows)
        yield list(map(_content, cells[:width], written))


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
