"""Finding the headings of a table that a person drew up: under a title, in two tiers, or named after months."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import islice, zip_longest
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import month_of
from taryfikator.common.tables.cells import ROMAN_MONTHS, bad, is_figure, spelling, to_date, to_text
from taryfikator.common.tables.grid import MOST_COLUMNS, Cell, Row, Source, grids, tidy_row
from taryfikator.common.text import fold

# Banks put a long letterhead above the table.
HEADINGS_WITHIN_ROWS = 60
SAMPLE_ROWS = 5
DAY_FORMAT = "%d.%m.%Y"
MONTH_WORDS = (
    "sty(?:czen|cznia)?|jan(?:uary)?",
    "lut(?:y|ego)?|feb(?:ruary)?",
    "mar(?:zec|ca|ch)?",
    "kwi(?:ecien|etnia)?|apr(?:il)?",
    "maja?|may",
    "cze(?:rwiec|rwca)?|june?",
    "lip(?:iec|ca)?|july?",
    "sie(?:rpien|rpnia)?|aug(?:ust)?",
    "wrz(?:esien|esnia)?|sep(?:tember)?",
    "paz(?:dziernika?)?|oct(?:ober)?",
    "lis(?:topada?)?|nov(?:ember)?",
    "gru(?:dzien|dnia)?|dec(?:ember)?",
)
_NAME, _ROMAN, _YEAR = "|".join(MONTH_WORDS), "|".join(ROMAN_MONTHS), "20[0-9]{2}"
# The fuller ways first. The lookarounds keep an OBIS code such as 1.8.1 and a decimal from passing for a date.
WAYS_TO_DATE = [
    re.compile(rf"(?<![0-9a-z.])(?:{way})(?: ?r\b\.?)?(?![0-9a-z]|\.[0-9])")
    for way in (
        rf"(?P<year>{_YEAR})[-./](?P<month>[0-9]{{2}})(?:[-./](?P<day>[0-9]{{2}}))?",
        rf"(?P<day>[0-9]{{1,2}})[-./ ](?P<month>[0-9]{{1,2}}|{_NAME}|{_ROMAN})[-./ ](?P<year>{_YEAR})",
        r"(?P<day>[0-9]{2})[-./](?P<month>[0-9]{2})[-./](?P<year>[0-9]{2})",
        rf"(?P<month>[0-9]{{1,2}}|{_NAME}|{_ROMAN})[-./ ](?P<year>{_YEAR})",
        rf"(?P<month>{_NAME})[-./ ']{{1,2}}(?P<year>[2-9][0-9])",
        rf"(?:(?P<day>[0-9]{{2}}) )?(?P<month>{_NAME})",
        r"(?<=[a-z] )(?P<day>[0-3][0-9])\.(?P<month>[01][0-9])",
    )
]


class Headings(NamedTuple):
    """`view` counts among the file's `grids`. `width` includes columns at the end that have no heading."""

    view: int
    row: Row
    width: int
    sample: list[Row]
    above: list[Row]
    separator: str = ""

    @property
    def names(self) -> list[str]:
        return [as_written(cell) for cell in self.row.cells]

    @property
    def fingerprint(self) -> str:
        """The same however the file is saved and whatever dates it names. Another once a column is added or moved."""
        names = (spelling(without_dates(name)) for name in self.names)
        return hashlib.sha256("|".join(names).encode()).hexdigest()

    def samples_at(self, place: int) -> list[Cell]:
        return [row.cells[place] for row in self.sample if place < len(row.cells) and row.cells[place] != ""]

    def day_at(self, place: int) -> date | None:
        """The day that a heading names, or its month's last. A missing year is the title's, if it has just one."""
        years = set(
            re.findall(rf"\b{_YEAR}\b", " ".join(str(one) for row in self.above for one in row.cells))
        )
        found = _date_in(fold(self.names[place])) if place < len(self.row.cells) else None
        year = found and (found.groupdict().get("year") or (years.pop() if len(years) == 1 else None))
        if not (found and year):
            return None
        day = found.groupdict().get("day")
        with suppress(Refusal):
            named = to_date(f"{day or 1}.{found['month']}.{year}")
            return named if day else month_of(named).end
        return None


def as_written(cell: Cell) -> str:
    return cell.strftime(DAY_FORMAT) if isinstance(cell, date) else to_text(cell)


def _date_in(folded: str) -> re.Match[str] | None:
    return next(filter(None, (way.search(folded) for way in WAYS_TO_DATE)), None)


def names_a_date(name: str) -> bool:
    return bool(_date_in(fold(name)))


def without_dates(name: str) -> str:
    folded = fold(name)
    return folded.replace(found[0], " ").strip() if (found := _date_in(folded)) else folded


def top_rows(source: Source) -> Iterator[Headings]:
    """Each row near the top that has something under it, in every sheet and by every separator."""
    for view, grid in enumerate(grids(source)):
        raw = dict(islice(grid.raw_rows, HEADINGS_WITHIN_ROWS + SAMPLE_ROWS))
        rows = [row for one in raw.items() if (row := tidy_row(*one))]
        for place, row in enumerate(rows[:-1]):
            width, sample = min(len(raw[row.number]), MOST_COLUMNS), rows[place + 1 : place + 1 + SAMPLE_ROWS]
            yield Headings(view, row, width, sample, rows[:place], grid.separator)


def find_headings(source: Source) -> Headings:
    """The widest row of words that has figures under it. For a table whose row of headings nobody is asked for."""
    found = [
        one
        for one in top_rows(source)
        if _words_in(one.row) > 1 and any(is_figure(cell) for row in one.sample for cell in row.cells)
    ]
    if not found:
        raise bad(msg("No row of headings with figures under it was found."))
    return max(found, key=lambda one: _words_in(one.row))


def _words_in(row: Row) -> int:
    return 0 if any(map(is_figure, row.cells)) else sum(cell != "" for cell in row.cells)


def possible_headings(source: Source) -> Iterator[Headings]:
    """The rows of words or dates among `top_rows`, with two tiers joined into one."""
    for one in top_rows(source):
        row = one.row
        if not _could_head(row) or _goes_on_in(one.sample[0], row):
            continue
        if one.above and _is_upper_tier(one.above[-1], row):
            row = _joined(one.above[-1], row)
        yield one._replace(row=row, width=max(one.width, len(row.cells)))


def _could_head(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) > 1 and all(
        isinstance(cell, date) or not is_figure(cell) or (isinstance(cell, str) and _heads_figures(cell))
        for cell in filled
    )


def _heads_figures(text: str) -> bool:
    """A date, or an OBIS code."""
    return names_a_date(text) or bool(re.fullmatch(r"[0-9]\.[0-9]\.[0-9]", text))


def _is_upper_tier(upper: Row, lower: Row) -> bool:
    """A merged cell leaves gaps: beside it in the upper row, and under it in the lower."""
    if upper.number + 1 != lower.number or not _could_head(upper) or len(upper.cells) > len(lower.cells) + 5:
        return False
    pairs = list(zip_longest(upper.cells, lower.cells, fillvalue=""))
    spans = any(top == "" and under != "" for top, under in pairs)
    lower_names = [spelling(cell) for cell in lower.cells if cell != ""]
    needs_it = lower.cells[0] == "" != upper.cells[0] or len(set(lower_names)) < len(lower_names)
    return spans and needs_it


def _goes_on_in(lower: Row, upper: Row) -> bool:
    """A row of words that starts under a merged cell is no data."""
    return lower.cells[0] == "" and _could_head(lower) and _is_upper_tier(upper, lower)


def _joined(upper: Row, lower: Row) -> Row:
    cells: list[Cell] = []
    spanning = ""
    for top, under in zip_longest(upper.cells, lower.cells, fillvalue=""):
        if top != "" or under == "":
            spanning = as_written(top)
        cells.append(f"{spanning} {as_written(under)}".strip())
        if under == "":
            spanning = ""
    return Row(lower.number, cells)
