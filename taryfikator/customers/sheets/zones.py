"""Zones and other registers, as spreadsheets name them."""

from collections.abc import Callable, Sequence
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.guessing import best_phrase, words_of
from taryfikator.common.tables.reading import Column, in_every_language, one_of
from taryfikator.common.translation import choices, show
from taryfikator.customers.registers import REGISTERS, ZONE_NUMBERS

REGISTER_WORDS = {
    "all_day": ["całodobowa", "całodobowy", "całodobowo", "jednostrefowa", "cała doba"],
    "day": ["dzienna", "dzień", "dzienny"],
    "night": ["nocna", "noc", "nocny"],
    "peak": ["szczytowa", "szczyt"],
    "off_peak": ["pozaszczytowa", "pozaszczyt", "poza szczytem"],
    "rest": ["pozostałe godziny doby", "pozostałe", "reszta doby"],
    "export_kwh": ["oddana", "energia oddana", "wprowadzona", "energia wprowadzona"],
    "max_kw": ["moc", "moc maksymalna", "moc max", "moc maks.", "Pmax"],
    "capacity_kwh": ["mocowa", "godziny mocowe"],
    "inductive_kvarh": ["bierna indukcyjna", "bierna ind.", "indukcyjna"],
    "capacitive_kvarh": ["bierna pojemnościowa", "bierna poj.", "pojemnościowa"],
}
NUMBERED = {
    "1": _("zone 1: all day, day or peak"),
    "2": _("zone 2: night or off-peak"),
    "3": _("zone 3: other hours"),
}
# One pair of columns usually serves every group in a file, whichever names it goes by.
AS_NUMBERS = {"day": "1", "peak": "1", "night": "2", "off_peak": "2"}
# Words that make a column of numbers a meter's state, and words that make it something else.
READING_CLUES = (
    *(
        "stan",
        "odczyt",
        "wskazanie",
        "strefa",
        "reading",
        "T1",
        "T2",
        "T3",
        "1.8.0",
        "1.8.1",
        "1.8.2",
        "1.8.3",
    ),
    *(
        word
        for code, words in REGISTER_WORDS.items()
        if code not in ("max_kw", "capacity_kwh")
        for word in words
    ),
)
NOT_READINGS = ("zużycie", "różnica", "usage", "cena", "stawka", "kwota", "opłata", "data", "okres", "cykl")


def _register_parser() -> Callable[[Cell], str]:
    known = one_of(
        choices(REGISTERS), {word: code for code, words in REGISTER_WORDS.items() for word in words}
    )

    def register_code(cell: Cell) -> str:
        """A tariff may have zones of its own, so an unknown word is left for the meter to recognise."""
        try:
            return known(cell)
        except Refusal:
            return to_text(cell)

    return register_code


def zone_column(key: str, label: Any, **options: Any) -> Column:
    hint = ", ".join(map(show, REGISTERS.values()))
    offered = [*NUMBERED.items(), *choices(REGISTERS)]
    return Column(key, label, _register_parser(), hint=hint, choices=offered, **options)


def guess_zones(headings: Sequence[str]) -> list[str]:
    phrases = {
        code: [*in_every_language(label), *REGISTER_WORDS.get(code, ())] for code, label in choices(REGISTERS)
    }
    guesses = [_guess_zone(words_of(heading), phrases) for heading in headings]
    zones = {"all_day", "morning_peak", "afternoon_peak", "rest", *AS_NUMBERS} & set(guesses)
    if zones <= {"day", "night"} or zones <= {"peak", "off_peak"}:
        return [AS_NUMBERS.get(code, code) for code in guesses]
    return guesses


def _guess_zone(words: list[str], phrases: dict[str, list[str]]) -> str:
    lengths = {code: best_phrase(words, some) for code, some in phrases.items()}
    named = [code for code, length in lengths.items() if length and length == max(lengths.values())]
    if len(named) == 1:
        return named[0]
    # Such as “dzień / całodobowa”.
    if len(numbers := {AS_NUMBERS.get(code, "1" if code == "all_day" else "") for code in named}) == 1:
        return numbers.pop()
    ending = ZONE_NUMBERS.get(words[-1].replace(".", "")) if words else None
    return str(ending or "")
