"""A small workbook can take much memory to open, since its reader keeps every cell up to the farthest filled one."""

from contextlib import suppress
from typing import NamedTuple
from zipfile import BadZipFile

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.tables.workbook_cells import Extent
from taryfikator.common.zip_files import UNPACKED_AS_DECLARED, open_zip

OLD_OFFICE = b"\xd0\xcf\x11\xe0"
MOST_COLUMNS = 200


class Limits(NamedTuple):
    """`cells` are a sheet's, from A1 to the last filled row and column."""

    unpacked_megabytes: int = 200
    cells: int = 5_000_000
    rows: int = 2**20
    memory_megabytes: int = 1000
    seconds: int = 60


def damaged() -> Refusal:
    text = msg("The spreadsheet is damaged or protected by a password. Save it again as XLSX.")
    return Refusal("invalid_input", text)


def check_unpacked_size(content: bytes, most_megabytes: int) -> None:
    """Leaves what is no ZIP to its reader."""
    with suppress(BadZipFile):
        archive = open_zip(content)
        if sum(entry.file_size for entry in archive.infolist()) > most_megabytes * 10**6:
            raise Refusal(
                "invalid_input", msg("The file unpacks to more than %(limit)s MB.", limit=most_megabytes)
            )
        if any(entry.compress_type not in UNPACKED_AS_DECLARED for entry in archive.infolist()):
            raise damaged()


def check_extent(extent: Extent, limits: Limits) -> None:
    is_too_wide = extent.rightmost.column > MOST_COLUMNS
    if is_too_wide or extent.lowest.row > limits.rows or extent.area > limits.cells:
        cells = [extent.rightmost] if is_too_wide else dict.fromkeys([extent.lowest, extent.rightmost])
        text = msg(
            "The sheet “%(sheet)s” is filled as far as %(cells)s. It may have %(columns)s columns, %(rows)s rows and "
            "%(area)s cells. Delete what lies outside the table, or split the file.",
            sheet=extent.sheet[:60],
            cells=", ".join(map(str, cells)),
            columns=MOST_COLUMNS,
            rows=limits.rows,
            area=limits.cells,
        )
        raise Refusal("invalid_input", text)
