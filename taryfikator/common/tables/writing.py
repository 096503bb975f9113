"""Tables as XLSX, which keeps Polish letters, long codes and decimal commas right in any Excel, or as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TEXT_FORMAT = "@"


class Worksheet(NamedTuple):
    """Columns in `text_columns` are formatted as text, so that Excel leaves a code typed there alone."""

    title: str
    headings: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    text_columns: Sequence[int] = ()


def write_workbook(*worksheets: Worksheet) -> bytes:
    workbook = Workbook(write_only=True)
    for title, headings, rows, text_columns in worksheets:
        sheet = workbook.create_sheet("".join(letter for letter in title if letter not in r"\/*?:[]")[:31])
        sheet.freeze_panes = "A2"
        for place, heading in enumerate(headings):
            dimension = sheet.column_dimensions[get_column_letter(place + 1)]
            dimension.width = min(max(len(str(heading)) + 3, 21), 45)
            if place in text_columns:
                dimension.number_format = TEXT_FORMAT
        sheet.append([_cell(sheet, str(heading), bold=True) for heading in headings])
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _cell(sheet: Any, value: Any, *, bold: bool = False) -> Any:
    if value is None or value == "":
        return None
    if isinstance(value, Decimal | int | date):
        cell = WriteOnlyCell(sheet, value)
        if isinstance(value, date):
            cell.number_format = "DD.MM.YYYY"
        elif isinstance(value, Decimal) and (places := -int(value.as_tuple().exponent)) > 0:
            cell.number_format = "0." + "0" * places
        return cell
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", str(value)))
    # openpyxl would store text that starts with = as a formula.
    cell.data_type, cell.number_format = "s", TEXT_FORMAT
    if bold:
        cell.font = Font(bold=True)
    return cell


def write_csv(headings: Sequence[Any], rows: Iterable[Sequence[Any]]) -> bytes:
    """As a Polish Excel opens it: UTF-8 with a byte order mark, semicolons and decimal commas."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";")
    writer.writerow(map(_field, headings))
    writer.writerows(map(_field, row) for row in rows)
    return output.getvalue().encode("utf-8-sig")


def _field(value: Any) -> str:
    if isinstance(value, Decimal | int):
        return f"{Decimal(value):f}".replace(".", ",")
    text = "" if value is None else " ".join(ILLEGAL_CHARACTERS_RE.sub("", str(value)).split())
    # A spreadsheet would run it as a formula.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
