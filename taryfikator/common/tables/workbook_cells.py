"""Where a workbook's filled cells lie, found without building its sheets. A merely formatted cell is not filled."""

import io
import re
import struct
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import PurePosixPath
from typing import IO, NamedTuple
from xml.parsers import expat
from zipfile import ZipFile

from taryfikator.common.zip_files import ZIP, open_zip

BLOCK = 2**20
LONGEST_TAG = 500
# A cell with something in it. One that has no address follows its neighbour, and so cannot stray.
XLSX_CELL = re.compile(
    rb"""<(?:\w{1,9}:)?c\s[^>]{0,99}?\br=["']([A-Z]{1,3})([0-9]{1,10})["']"""
    rb"""[^>]{0,200}(?<!/)>\s{0,99}<(?!/)"""
)
XLSB_ROW, XLSB_CELLS = 0, range(2, 12)
XLS_END, XLS_SHEET_NAME, XLS_RUN_OF_NUMBERS = 0x0A, 0x85, 0xBD
XLS_CELLS = (0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, XLS_RUN_OF_NUMBERS)


class Place(NamedTuple):
    """Both count from 1."""

    row: int
    column: int

    def __str__(self) -> str:
        letters, left = "", self.column
        while left:
            left, letter = divmod(left - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{letters}{self.row}"


class Extent(NamedTuple):
    sheet: str
    lowest: Place = Place(0, 0)
    rightmost: Place = Place(0, 0)

    @property
    def area(self) -> int:
        return self.lowest.row * self.rightmost.column

    def taking_in(self, places: Iterable[tuple[int, int]]) -> "Extent":
        lowest: tuple[int, int] = self.lowest
        rightmost: tuple[int, int] = self.rightmost
        for place in places:
            lowest = place if place > lowest else lowest
            rightmost = place if place[1] > rightmost[1] else rightmost
        return Extent(self.sheet, Place(*lowest), Place(*rightmost))


def extents(content: bytes) -> Iterator[Extent]:
    """Of each sheet of an XLSX, XLSB, ODS or XLS. Check the unpacked size first; a damaged file may raise anything."""
    if not content.startswith(ZIP):
        yield from _xls(content)
        return
    archive = open_zip(content)
    if "content.xml" in archive.namelist():
        yield from _ods(archive.open("content.xml"))
    titles = _xlsx_titles(archive)
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename.replace("\\", "/").lower())
        if path.name in titles or (path.parent.name == "worksheets" and path.suffix == ".bin"):
            with archive.open(entry) as part:
                places = _xlsb_places(part) if path.suffix == ".bin" else _xlsx_places(part)
                yield Extent(titles.get(path.name, path.stem)).taking_in(places)


def _elements(archive: ZipFile, name: str) -> list[dict[str, str]]:
    """The attributes of each, without their prefixes."""
    found: list[dict[str, str]] = []
    parser = expat.ParserCreate()

    def start(tag: str, given: dict[str, str]) -> None:
        if len(given) > 1:
            found.append({key.rpartition(":")[2]: value for key, value in given.items()})

    parser.StartElementHandler = start
    if name in archive.namelist():
        parser.ParseFile(archive.open(name))
    return found


def _xlsx_titles(archive: ZipFile) -> dict[str, str]:
    """By the name of the sheet's file."""
    links = {one.get("Id"): one.get("Target", "") for one in _elements(archive, "xl/_rels/workbook.xml.rels")}
    sheets = (
        one for one in _elements(archive, "xl/workbook.xml") if "name" in one and one.get("id") in links
    )
    return {PurePosixPath(links[one["id"]]).name.lower(): one["name"] for one in sheets}


@lru_cache(maxsize=1024)
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _xlsx_places(part: IO[bytes]) -> Iterator[tuple[int, int]]:
    """Only each column's last in each block, since rows come in order."""
    rest = b""
    while block := part.read(BLOCK):
        text = rest + block
        yield from (
            (int(row), _column_number(column)) for column, row in dict(XLSX_CELL.findall(text)).items()
        )
        rest = text[-LONGEST_TAG:]


def _xlsb_places(part: IO[bytes]) -> Iterator[tuple[int, int]]:
    stream, row = io.BufferedReader(part), 0  # type: ignore[type-var]

    def number() -> int:
        """Seven bits a byte, for as long as the eighth is set."""
        value = 0
        for shift in (0, 7, 14, 21):
            byte = stream.read(1)[0]
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while stream.peek(1):
        kind, record = number(), stream.read(number())
        if kind == XLSB_ROW:
            row = int.from_bytes(record[:4], "little") + 1
        elif kind in XLSB_CELLS:
            yield row, int.from_bytes(record[:4], "little") + 1


def _ods(part: IO[bytes]) -> list[Extent]:
    """It has no addresses, only rows and cells that say how often they repeat."""
    found: list[Extent] = []
    row = column = 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal row, column
        if tag == "table:table":
            found.append(Extent(given.get("table:name", "")))
            row = 0
        elif tag == "table:table-row":
            row, column = row + int(given.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(given.get("table:number-columns-repeated", 1))
            if "office:value-type" in given or "table:formula" in given:
                found[-1] = found[-1].taking_in([(row, column)])

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)
    return found


def _xls(content: bytes) -> Iterator[Extent]:
    import olefile  # Few files need it, and each workbook starts a process.

    container = olefile.OleFileIO(io.BytesIO(content))
    stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    sheets = [record for kind, record in _xls_records(stream, 0) if kind == XLS_SHEET_NAME]
    for sheet in sheets:
        start, length, is_wide = struct.unpack_from("<I2xBB", sheet)
        title = sheet[8:].decode("utf-16-le" if is_wide == 1 else "latin-1", "replace")[:length]
        yield Extent(title).taking_in(_xls_places(stream, start))


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Of the sheet, or the workbook's own part, that starts there."""
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == XLS_END:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _xls_places(stream: bytes, start: int) -> Iterator[tuple[int, int]]:
    for kind, record in _xls_records(stream, start):
        if kind in XLS_CELLS:
            row, column = struct.unpack_from("<HH", record)
            yield (
                row + 1,
                (int.from_bytes(record[-2:], "little") if kind == XLS_RUN_OF_NUMBERS else column) + 1,
            )
