"""The tariff file as a workbook, in the layout that `tariff_xlsx` writes."""

import io
import re
import zipfile
from datetime import datetime
from itertools import islice
from typing import Any

from openpyxl import load_workbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.files.tariff_file import TariffFile, read_tariff, tariff_from
from taryfikator.tariffs.files.yaml_reader import read_yaml
from taryfikator.tariffs.rating.schema import Located

MOST_UNPACKED_BYTES, MOST_ROWS, MOST_COLUMNS = 10_000_000, 10_001, 200
SINGLE_ROW = ("company", "tariff", "version", "zone_names")
TEXTS = ("name", "note", "clause", "street", "city", "hours")


def read_tariff_file(content: bytes) -> TariffFile:
    """XLSX or YAML, told apart by the content."""
    if not content.startswith(b"PK"):
        return read_tariff(content)
    data = Located(format="1")
    for name, rows in _sheets(content).items():
        entries = []
        for line, row in enumerate(rows[1:], 2):
            filled = [
                (str(column).strip(), cell)
                for column, cell in zip(rows[0], row, strict=False)
                if cell not in (None, "")
            ]
            if filled:
                entry = Located({column: _value(column, cell) for column, cell in filled})
                entry.line = line
                if name == "rates":
                    entry.setdefault("value", None)
                entries.append(entry)
        if entries:
            data[name] = entries[0] if name in SINGLE_ROW and len(entries) == 1 else entries
    return tariff_from(data)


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
        sheets = {}
        for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = list(islice(sheet.iter_rows(max_col=MOST_COLUMNS, values_only=True), MOST_ROWS + 1))
            if len(rows) > MOST_ROWS:
                raise unreadable
            sheets[sheet.title] = rows
    except Exception:  # openpyxl has no one exception for a damaged file.
        raise unreadable from None
    return sheets


def _value(column: str, cell: Any) -> Any:
    text = cell.date().isoformat() if isinstance(cell, datetime) else str(cell).strip()
    if column in TEXTS:
        return text
    if text.startswith(("[", "{")):
        return read_yaml(text.encode())
    return text.replace(",", ".") if re.fullmatch(r"\d+,\d+", text) else text
