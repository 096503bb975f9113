"""Numbers, dates and codes as people type them and spreadsheets save them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.grid import Cell
from taryfikator.common.text import fold

EXCEL_DIGITS = 15
EXCEL_EPOCH = date(1899, 12, 30)
YEARS = range(1990, 2100)
MONTH_NAMES = "sty jan|lut feb|mar|kwi apr|maj may|cze jun|lip jul|sie aug|wrz sep|paz oct|lis nov|gru dec"
ROMAN_MONTHS = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"]
MONTHS = {name: number for number, names in enumerate(MONTH_NAMES.split("|"), 1) for name in names.split()}
YES, NO = {"tak", "t", "yes", "y", "true", "prawda", "1", "x"}, {"nie", "n", "no", "false", "falsz", "0"}
SPACES = re.compile(r"[\s'’]")
SCIENTIFIC = re.compile(r"[-+]?[0-9](?:[.,]([0-9]{1,18}))?[eE]([-+]?[0-9]{1,2})")
# As American Excel writes it. Polish dates have dots, or at least two digits in each part.
MONTH_FIRST = re.compile(r"(?:[1-9]/(?:[1-9]|1[0-2])|1[0-2]/[1-9])/[0-9]{2,4}\b")
WHOLE_NUMBER = re.compile("[0-9]{1,18}")
EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
WAYS_TO_WRITE_A_NUMBER = [
    re.compile(
        rf"([-+]?)([0-9]{{1,18}}|[1-9][0-9]{{0,2}}(?:{thousands}[0-9]{{3}}){{1,5}})?(?:{point}([0-9]{{1,18}}))?"
    )
    for point, thousands in ((",", r"[\s'’.]"), (r"\.", r"[\s'’,]"))
]
ZLOTY = re.compile(r"(?i) ?(?:zł|zl|pln)$")
FIGURE = re.compile(r"[-+−]?[0-9][0-9\s.,:/-]*(?:[A-Za-zł]{2,3})?")


def spelling(text: object) -> str:
    """What is left of a heading or a choice once case, diacritics and punctuation are ignored."""
    return re.sub("[^a-z0-9]", "", fold(str(text)))


def is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(FIGURE.fullmatch(cell))


def bad(reason: Message) -> Refusal:
    return Refusal("invalid_input", reason)


def to_text(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def to_code(cell: Cell) -> str:
    """An identifier, which a spreadsheet may have mistaken for a number and rounded."""
    if isinstance(cell, str) and cell.isascii() and cell.isalnum():
        return cell
    rounded = isinstance(cell, int | float) and abs(cell) >= 10**EXCEL_DIGITS
    if rounded or re.fullmatch(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]+", str(cell)):
        raise bad(
            msg(
                "Excel has turned the code into the number %(value)s and lost digits. "
                "Format the column as text and enter it again.",
                value=cell,
            )
        )
    return to_text(cell)


def decimal_mark(cells: Iterable[Cell], separator: str) -> str | None:
    """The mark that a column uses, as far as its own values or the file's separator show it."""
    marks = set()
    for cell in cells:
        if not isinstance(cell, str) or EITHER_WAY.fullmatch(ZLOTY.sub("", cell).strip()):
            continue
        if found := re.findall("[.,]", cell):
            last = found[-1]
            marks.add(last if found.count(last) == 1 else ".,".replace(last, ""))
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return {",": ".?", "\t": ",?", ";": ",?", "|": ",?", "": ",?"}[separator]


def to_number(cell: Cell, mark: str | None = ",?") -> Decimal:
    """`mark` is from `decimal_mark`. With a question mark it is only likely, and the other mark is refused."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Decimal(f"{cell:.15g}")
    if isinstance(cell, str) and WHOLE_NUMBER.fullmatch(cell):
        return Decimal(cell)
    text = to_text(cell).replace("−", "-")
    if EITHER_WAY.fullmatch(text):
        if mark and mark[0] in text:
            return Decimal(text.replace(",", "."))
        if mark in (".", ","):
            return Decimal(text.replace(",", "").replace(".", ""))
        raise bad(
            msg("%(value)s could mean thousands or decimals. Leave the mark out, or add a 0.", value=cell)
        )
    # An exponent is taken only if the digits reach the units: 1,23E+05 has lost some.
    if (power := SCIENTIFIC.fullmatch(text)) and int(power[2]) <= len(power[1] or ""):
        return Decimal(text.replace(",", "."))
    for way in WAYS_TO_WRITE_A_NUMBER:
        found = way.fullmatch(text)
        if found and (found[2] or found[3]):
            digits = re.sub("[^0-9]", "", found[2] or "0")
            return Decimal(f"{found[1]}{digits}.{found[3] or ''}")
    raise bad(msg("“%(value)s” is not a number.", value=text[:60]))


def to_money(cell: Cell, mark: str | None = ",?") -> Decimal:
    """A cell formatted as currency keeps its “zł” when it is saved as CSV."""
    return to_number(ZLOTY.sub("", to_text(cell)) if isinstance(cell, str) else cell, mark)


def to_date(cell: Cell) -> date:
    """Day first, unless the year comes first."""
    day = None
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
    elif MONTH_FIRST.match(text := to_text(cell)) and len(set(text.split("/")[:2])) > 1:
        raise bad(
            msg(
                "In %(value)s either number could be the month. Write it as 31.07.2025 or 2025-07-31.",
                value=text[:60],
            )
        )
    else:
        with suppress(ValueError):
            day = _read_date(fold(to_text(cell)))
    if day is None or day.year not in YEARS:
        raise bad(
            msg("“%(value)s” is not a date. Write it as 31.07.2025 or 2025-07-31.", value=str(cell)[:60])
        )
    return day


def _read_date(text: str) -> date | None:
    text = re.sub(r"(?:[ t][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.0+)?)?| ?r\.?)$", "", text)
    if re.fullmatch("[3-7][0-9]{4}", text):
        return EXCEL_EPOCH + timedelta(days=int(text))
    if re.fullmatch("[0-9]{8}", text):
        return date.fromisoformat(text)
    parts = re.split("[-./, ]+", text)
    if len(parts) != 3:
        return None
    if parts[0].isalpha():
        parts = [parts[1], parts[0], parts[2]]
    day, month, year = reversed(parts) if len(parts[0]) == 4 else parts
    number = ROMAN_MONTHS.index(month) + 1 if month in ROMAN_MONTHS else MONTHS.get(month[:3]) or int(month)
    if len(year) not in (2, 4) or len(day) > 2 or number > 12:
        return None
    return date(int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 90 else 2000), number, int(day))


def to_bool(cell: Cell) -> bool:
    word = fold(to_text(cell))
    if word not in YES | NO:
        raise bad(msg("“%(value)s” is neither yes nor no.", value=word[:60]))
    return word in YES
