"""Workbooks are opened in a process of their own, under a cap on memory and time.

The reader is native code, which aborts its whole process when an allocation fails. The limits are checked first,
so that a cell can be named; the cap stops whatever a crafted file gets past them.
"""

import hashlib
import os
import pickle
import resource
import subprocess
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from python_calamine import CalamineWorkbook

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.workbook_cells import Extent, Place, extents
from taryfikator.common.tables.workbook_limits import (
    OLD_OFFICE,
    Limits,
    check_extent,
    check_unpacked_size,
    damaged,
)
from taryfikator.common.zip_files import ZIP

ROWS_IN_A_BATCH = 500
MOST_BYTES_IN_A_BATCH, MOST_PACKED_BYTES = 20 * 10**6, 100 * 10**6
MOST_SHEETS = 200
# Otherwise glibc, once the file's content is freed, keeps blocks up to that size after they are freed too.
GIVING_MEMORY_BACK = {"MALLOC_MMAP_THRESHOLD_": str(2**17)}
TOO_HEAVY = msg(
    "The spreadsheet takes too much memory or time to open. Copy the table into a new one, or save it as CSV."
)


class PackedSheet(NamedTuple):
    """Its rows stay compressed until they are read."""

    batches: list[bytes]
    filled_rows: int

    def rows(self) -> Iterator[list]:
        for batch in self.batches:
            yield from pickle.loads(zlib.decompress(batch))


class Opened(NamedTuple):
    """The sheets before the first that is refused, and why that one is."""

    sheets: list[PackedSheet]
    refusal: Message | None = None


# An import goes through its file several times.
_last_opened: dict[tuple[bytes, Limits], Opened] = {}


def sheets_in(content: bytes, limits: Limits) -> Iterator[PackedSheet]:
    key = hashlib.sha256(content).digest(), limits
    if (opened := _last_opened.get(key)) is None:
        _last_opened.clear()
        check_unpacked_size(content, limits.unpacked_megabytes)
        opened = _last_opened[key] = _open_apart(content, limits)
    yield from opened.sheets
    if opened.refusal:
        raise Refusal("invalid_input", opened.refusal)


def check_area(content: bytes, most_cells: int) -> None:
    """For a page whose limit is lower than the readers' own."""
    if content.startswith((ZIP, OLD_OFFICE)):
        list(sheets_in(content, Limits(cells=most_cells)))


def _open_apart(content: bytes, limits: Limits) -> Opened:
    home = str(Path(__file__).parents[3])
    paths = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), home)))
    command = [sys.executable, "-P", "-c", f"from {__name__} import main; main()", *map(str, limits)]
    try:
        # It has no name, so nothing is left behind if this process is killed.
        with TemporaryFile() as file:
            file.write(content)
            file.seek(0)
            done = subprocess.run(
                command,
                stdin=file,
                capture_output=True,
                env=os.environ | {"PYTHONPATH": paths} | GIVING_MEMORY_BACK,
                timeout=5 * limits.seconds,
                check=True,
            )
    except subprocess.CalledProcessError as error:
        if error.returncode > 0:
            raise RuntimeError(error.stderr.decode(errors="replace")[-2000:]) from None
        raise Refusal("invalid_input", TOO_HEAVY) from None
    except subprocess.TimeoutExpired:
        raise Refusal("invalid_input", TOO_HEAVY) from None
    return pickle.loads(done.stdout)


def main() -> None:
    """The child's side: a workbook's file as standard input, and an `Opened` on standard output."""
    limits = Limits(*map(int, sys.argv[1:]))
    caps = {
        resource.RLIMIT_AS: limits.memory_megabytes * 10**6,
        resource.RLIMIT_CPU: limits.seconds,
        resource.RLIMIT_CORE: 0,
    }
    for kind, cap in caps.items():
        with suppress(ValueError, OSError):  # A lower cap already holds, or the system has none.
            resource.setrlimit(kind, (cap, cap))
    opened = Opened([])
    try:
        for sheet in _read(sys.stdin.buffer, limits):
            opened.sheets.append(sheet)
            if sum(len(batch) for one in opened.sheets for batch in one.batches) > MOST_PACKED_BYTES:
                raise MemoryError
    except Refusal as refusal:
        opened = opened._replace(refusal=refusal.message)
    except MemoryError:
        opened = Opened([], TOO_HEAVY)
    except BaseException:  # A panic of the native code is no `Exception`.
        opened = opened._replace(refusal=damaged().message)
    sys.stdout.buffer.write(pickle.dumps(opened))


def _read(file: IO[bytes], limits: Limits) -> Iterator[PackedSheet]:
    by_title = _checked_extents(file.read(), limits)
    file.seek(0)
    # By its path, since the reader keeps copies of any content that it is handed.
    workbook = CalamineWorkbook.from_path(f"/dev/fd/{file.fileno()}")

    def read(title: str) -> PackedSheet:
        check_extent(by_title.get(title, Extent(title)), limits)
        sheet = workbook.get_sheet_by_name(title)
        if sheet.end is None:
            return PackedSheet([], 0)
        corner = Place(sheet.end[0] + 1, sheet.end[1] + 1)
        check_extent(Extent(title, corner, corner), limits)
        return _packed(sheet.iter_rows(), corner.column)

    return map(read, workbook.sheet_names[:MOST_SHEETS])


def _checked_extents(content: bytes, limits: Limits) -> dict[str, Extent]:
    """Only an XLSX is built a sheet at a time, so only there can a table be read though a later sheet is refused."""
    found: list[Extent] = []
    with suppress(Exception):  # The reader may yet make sense of it.
        found += islice(extents(content), MOST_SHEETS)
    if b"xl/workbook.xml" not in content:
        for extent in found:
            check_extent(extent, limits)
    return {extent.sheet: extent for extent in found}


def _packed(rows: Iterator[list], width: int) -> PackedSheet:
    """The reader leaves out the empty columns before the first filled one."""
    batches, filled_rows = [], 0
    while batch := list(islice(rows, ROWS_IN_A_BATCH)):
        batch = [[""] * (width - len(row)) + row if row.count("") < len(row) else [] for row in batch]
        filled_rows += sum(map(bool, batch))
        if len(pickled := pickle.dumps(batch)) > MOST_BYTES_IN_A_BATCH:
            raise MemoryError
        batches.append(zlib.compress(pickled, 1))
    return PackedSheet(batches, filled_rows)
