"""A small workbook can take much memory to open. These checks come first, and leave a damaged one to the reader."""

import io
import re
import zipfile
import zlib
from contextlib import suppress

from openpyxl.utils import column_index_from_string

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

CELL_ADDRESS = re.compile(rb"""\sr=["']([A-Z]{1,3})([0-9]{1,10})["']""")


def check_unpacked_size(content: bytes, most_megabytes: int) -> None:
    with suppress(zipfile.BadZipFile):
        entries = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if sum(entry.file_size for entry in entries) > most_megabytes * 10**6:
            raise Refusal(
                "invalid_input", msg("The file unpacks to more than %(limit)s MB.", limit=most_megabytes)
            )


def check_area(content: bytes, most_cells: int) -> None:
    """The reader keeps every cell up to the farthest, empty or not. Check the unpacked size before this."""
    with suppress(zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        archive = zipfile.ZipFile(io.BytesIO(content))
        for entry in archive.infolist():
            addresses = CELL_ADDRESS.findall(archive.read(entry))
            columns = (column_index_from_string(name.decode()) for name in {name for name, _ in addresses})
            rows = (int(row) for _, row in addresses)
            if max(columns, default=0) * max(rows, default=0) > most_cells:
                text = msg(
                    "A sheet spans more than %(limit)s cells. Remove what lies outside the table.",
                    limit=most_cells,
                )
                raise Refusal("invalid_input", text)
