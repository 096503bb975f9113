"""Guessing what a clerk's own headings mean, from their words and the cells under them."""

import re
from collections.abc import Iterable, Sequence

from taryfikator.common.errors import Refusal
from taryfikator.common.tables.cells import spelling, to_text
from taryfikator.common.tables.grid import Cell, Row
from taryfikator.common.tables.headings import Headings, names_a_date, without_dates
from taryfikator.common.tables.matching import NOTHING
from taryfikator.common.tables.reading import Column, in_every_language, match_headings
from taryfikator.common.tables.totals import is_a_unit
from taryfikator.common.text import fold

KNOWN_HEADING, TELLING_CELLS, EACH_WORD, A_DATE = 100, 60, 20, 5
SAME_AS = {"nr": "numer", "no": "number", "mail": "email"}
LINKING_WORDS = {"i", "w", "z", "na", "za", "lub", "or", "and", "of", "the", "e", "kw", "kwh", "zl"}
ORDINALS = {"i", "ii", "iii"}
# A column in these units would be read a thousand times too small.
OTHER_UNITS = {"mw", "mwh"}


def words_of(text: str) -> list[str]:
    words = re.findall(r"[a-z]+|[0-9]+(?:\.[0-9]+)*", fold(text))
    return [SAME_AS.get(word, word) for word in words]


def _alike(word: str, other: str) -> bool:
    """Polish endings vary, and people cut words short."""
    stem = max(4, min(len(word), len(other)) - 1)
    return word == other or (word.isalpha() and word[:stem] == other[:stem])


def best_phrase(words: Sequence[str], phrases: Iterable[str]) -> int:
    """The length of the longest phrase whose words are all there."""
    wanted = ([word for word in words_of(phrase) if word not in LINKING_WORDS] for phrase in phrases)
    return max(
        (len(some) for some in wanted if all(any(_alike(one, word) for word in words) for one in some)),
        default=0,
    )


def _most(verdicts: Iterable[bool]) -> bool:
    given = list(verdicts)
    return 2 * sum(given) > len(given)


def _mostly_match(pattern: str, cells: Sequence[Cell]) -> bool:
    return bool(pattern) and _most(bool(re.fullmatch(pattern, to_text(cell)[:100])) for cell in cells)


def _parses(column: Column, cell: Cell) -> bool:
    try:
        column.parse(cell)
    except Refusal:
        # Whether 1.234 is a thousand is for the whole column to say.
        return column.is_numeric and bool(re.fullmatch("[0-9.,]+", str(cell)))
    return True


def _fit(column: Column, phrases: Sequence[str], name: str, cells: Sequence[Cell]) -> int:
    words = [word for word in words_of(without_dates(name)) if word not in LINKING_WORDS]
    if OTHER_UNITS & set(words) or (cells and not any(_parses(column, cell) for cell in cells)):
        return 0
    if not column.is_guessed or _mostly_match(column.unlike, cells):
        return 0
    matched = best_phrase(words, phrases)
    fit = matched and max(EACH_WORD * matched - 2 * (len(words) - matched), A_DATE + 1)
    if match_headings(Row(0, [name]), [column]):
        fit = KNOWN_HEADING
    return fit + TELLING_CELLS * _mostly_match(column.looks_like, cells)


def guess_meanings(
    headings: Headings, columns: Sequence[Column], repeated: str = "", *, least_fit: int = 1
) -> dict[int, str]:
    """By place, a column's key. Only the key `repeated` may come several times.

    Of two headings that fit equally, the label wins, then the alias that is listed first, then the one to the left.
    """
    fits = []
    for order, column in enumerate(columns):
        phrases = [*in_every_language(column.label), *column.aliases, *column.clues]
        preferred = [spelling(phrase) for phrase in phrases]
        for place, name in enumerate(headings.names):
            cells = [
                cell for cell in headings.samples_at(place) if cell not in NOTHING and not is_a_unit(cell)
            ]
            fit = _fit(column, phrases, name, cells)
            if (
                column.key == repeated
                and names_a_date(name)
                and set(words_of(without_dates(name))) <= ORDINALS
            ):
                fit = A_DATE * (not cells or any(_parses(column, cell) for cell in cells))
            if fit >= least_fit and not best_phrase(words_of(name), column.false_clues):
                preference = [*preferred, spelling(name)].index(spelling(name))
                fits.append((-fit, order, preference, place, column.key))
    meanings: dict[int, str] = {}
    for *_rank, place, key in sorted(fits):
        if place not in meanings and (key == repeated or key not in meanings.values()):
            meanings[place] = key
    return meanings


def known_places(headings: Headings, columns: Sequence[Column]) -> dict[str, int]:
    """By key, the places of headings that we know whole. “Data waluty” has a currency's word, but is none."""
    # The cells have no say, so that a faulty one is named by the reader and does not hide its column.
    meanings = guess_meanings(headings._replace(sample=[]), columns, least_fit=KNOWN_HEADING)
    return {key: place for place, key in meanings.items()}
