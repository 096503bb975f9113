"""Pasted text as lines of cells. A spreadsheet gives tabs; a PDF gives only spaces, and loses its empty cells."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from taryfikator.tariffs.pasting.labels import FOOTNOTE, UNIT

NONE = frozenset({"x", "X", "×", "-", "–", "—", "−", "--", "---", "nd", "nd.", "n/d", "brak"})
NUMBER = re.compile(r"[1-9]\d{0,2}(?:[ .']\d{3})+,\d+|\d+(?:[,.]\d+)?")
TOKEN = re.compile(r"(?:[≤≥<>]=? ?)\S+|[1-9]\d{0,2}(?: \d{3})+,\d+|\S+")
USUAL_GROUP = re.compile(r"[A-DGa-dg]\d\d[A-Za-z]{0,9}|R")
CURRENCY = re.compile(r"\b(?:z[łl]|pln)\b\.?", re.IGNORECASE)


class Line(NamedTuple):
    """`is_aligned` says that a cell's place is its column."""

    number: int
    cells: list[str]
    is_aligned: bool

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


class GroupCodes:
    def __init__(self, own: Collection[str]) -> None:
        self.own = {code.lower(): code for code in own}

    def among(self, text: str) -> list[str]:
        """The version's own are spelled as it spells them."""
        words = re.findall(r"[\w-]+", FOOTNOTE.sub(" ", text))
        return [
            self.own.get(word.lower(), word)
            for word in words
            if USUAL_GROUP.fullmatch(word) or (len(word) > 1 and word.lower() in self.own)
        ]

    def lead(self, text: str) -> bool:
        """Whether it starts with a group's code, or with the word for a group and a code."""
        first = re.sub(r"^(?:grupa(?: taryfowa)?|taryfa) ", "", text, flags=re.IGNORECASE).split()[:1]
        return bool(self.among("".join(first)))


def values_in(cell: str) -> list[str]:
    """Its numbers, where it has nothing else but a unit or the marks of footnotes."""
    tokens = TOKEN.findall(CURRENCY.sub(" ", UNIT.sub(" ", FOOTNOTE.sub(" ", cell))))
    if re.fullmatch(r"[1-9]\d{0,2}(?: \d{3})+", " ".join(tokens)):
        return [" ".join(tokens)]
    return tokens if all(map(NUMBER.fullmatch, tokens)) else []


def is_value(cell: str) -> bool:
    return cell in NONE or bool(values_in(cell))


def lines_of(text: str, codes: GroupCodes) -> list[Line]:
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub("[\x00\xad\u200b\ufeff]", "", text)
    plain = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    marks = (mark for mark in ";|" if 2 * sum(mark in line for _number, line in plain) > len(plain))
    if not (separator := "\t" if "\t" in text else next(marks, "")):
        return [_spaced(number, line) for number, line in _rejoined(plain, codes)]
    return [
        Line(number, cells, True) if len(cells) > 1 else _spaced(number, cells[0])
        for number, raw in _separated(text, separator)
        if any(cells := [" ".join(cell.split()) for cell in raw])
    ]


def _separated(text: str, separator: str) -> list[tuple[int, list[str]]]:
    """Excel quotes a cell that has several lines."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    try:
        return [(reader.line_num, cells) for cells in reader]
    except csv.Error:
        return [(number, line.split(separator)) for number, line in enumerate(text.split("\n"), 1)]


def _rejoined(lines: list[tuple[int, str]], codes: GroupCodes) -> Iterator[tuple[int, str]]:
    """Some PDF viewers copy each cell as a line of its own."""
    start, held = 0, ""
    for number, raw in lines:
        line = " ".join(raw.split())
        is_code = " " not in line and codes.lead(line)
        last = held.rpartition(" ")[2]
        has_own_unit = UNIT.match(line) and len(_spaced(start, held).cells) > 1
        follows = codes.lead(last) if is_code else is_value(line) and not has_own_unit
        if held and follows:
            held = f"{held} {line}"
            continue
        if held:
            yield start, held
        start, held = number, line
    if held:
        yield start, held


def _spaced(number: int, line: str) -> Line:
    """Its words as one cell, and each of the values that end it as another."""
    line = " ".join(line.split())
    if FOOTNOTE.match(line):
        return Line(number, [line], False)
    units = [found[0] for found in UNIT.finditer(line)]
    tokens = TOKEN.findall(" ".join(UNIT.sub(" ", FOOTNOTE.sub(" ", line)).split()))
    values: list[str] = []
    while tokens and is_value(tokens[-1]):
        values.insert(0, tokens.pop())
    # A heading may end in a number too, but not in one with decimals.
    if not any(re.search("[,.]", value) for value in values):
        return Line(number, [line], False)
    return Line(number, [" ".join([*tokens, *units]), *values], False)
