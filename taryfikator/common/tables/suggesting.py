"""The answers with which a sheet's matching starts: those given before for these headings, or else guesses."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.tables.grid import Source
from taryfikator.common.tables.guessing import guess_meanings
from taryfikator.common.tables.headings import DAY_FORMAT, Headings, possible_headings, without_dates
from taryfikator.common.tables.matching import Matching
from taryfikator.common.tables.models import ColumnMapping
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.remembering import mappings_for, remember, remembered
from taryfikator.common.tables.sheets import Sheet

MOST_HEADINGS_OFFERED = 6


class Start(NamedTuple):
    matching: Matching
    # It was given before for the same headings, and needs no date that only the clerk knows.
    is_settled: bool = False
    # By key, the dates that were typed for the last such file. Next month's are others.
    last_dates: dict[str, str] | None = None


def likely_headings(sheet: Sheet, source: Source) -> list[Headings]:
    """The likeliest first: remembered ones, then those that name the most of the sheet's columns."""
    known = set(mappings_for(sheet.purpose).values_list("fingerprint", flat=True))
    columns, repeated = sheet.columns(), sheet.spread.key if sheet.spread else ""
    by_view: dict[int, list[Headings]] = {}
    # A later sheet's fault need not stop an earlier one. The reader names the faults of the one that is read.
    with suppress(Refusal):
        for headings in possible_headings(source):
            by_view.setdefault(headings.view, []).append(headings)

    def filled(headings: Headings) -> int:
        return sum(map(bool, headings.names))

    def merit(headings: Headings) -> tuple[bool, int, int]:
        bare = headings._replace(sample=[])
        return (
            headings.fingerprint in known,
            len(guess_meanings(bare, columns, repeated)),
            filled(bare),
        )

    widest = [one for some in by_view.values() for one in sorted(some, key=filled, reverse=True)[:3]]
    ranked = sorted(widest, key=merit, reverse=True)
    # Text has one right separator, where a workbook may have several tables.
    return [one for one in ranked if one.separator == ranked[0].separator][:MOST_HEADINGS_OFFERED]


def remember_matching(sheet: Sheet, headings: Headings, matching: Matching) -> None:
    options = {"names": headings.names, "fixed": matching.fixed, "repeats": matching.repeats}
    remember(purpose=sheet.purpose, headings=headings, places=matching.places, **options)


def ignored_by(headings: Headings, matching: Matching) -> list[str]:
    used = {*matching.places.values(), *(place for place, _texts in matching.repeats)}
    return [name for place, name in enumerate(headings.names) if name and place not in used]


def start_for(sheet: Sheet, headings: Headings) -> Start:
    mapping = remembered(sheet.purpose, headings)
    start = _recalled(sheet, headings, mapping) if mapping else Start(_guessed(sheet, headings))
    start.matching.width, start.matching.ignored = headings.width, ignored_by(headings, start.matching)
    return start


def _day_of(sheet: Sheet, headings: Headings, place: int) -> dict[str, str]:
    day = headings.day_at(place)
    return {sheet.spread.day: day.strftime(DAY_FORMAT)} if day and sheet.spread else {}


def _recalled(sheet: Sheet, headings: Headings, mapping: ColumnMapping) -> Start:
    """A date is taken from the file or asked for again, so that August's readings never land in July."""
    columns = {column.key: column for column in sheet.columns()}
    places = {key: place for key, place in mapping.places.items() if key in columns}
    fixed = {key: text for key, text in mapping.options["fixed"].items() if key in columns}
    last_dates = {key: fixed.pop(key) for key in list(fixed) if columns[key].is_date}
    earlier = headings._replace(row=headings.row._replace(cells=mapping.options["names"]))
    repeats, is_settled = [], not last_dates
    for place, texts in mapping.options["repeats"]:
        typed = sheet.spread and texts.pop(sheet.spread.day, None)
        day = _day_of(sheet, headings, place) if typed else {}
        # A date that the clerk overruled last time is not trusted now.
        if typed and not (day and typed in _day_of(sheet, earlier, place).values()):
            is_settled = False
        repeats.append((place, texts | day))
    return Start(Matching(headings.view, headings.row.number, places, fixed, repeats), is_settled, last_dates)


def _guessed(sheet: Sheet, headings: Headings) -> Matching:
    columns, spread = sheet.columns(), sheet.spread
    meanings = guess_meanings(headings, columns, spread.key if spread else "")
    meanings = _as_answered_before(sheet, headings, meanings, columns)
    places = {key: place for place, key in meanings.items() if not (spread and key == spread.key)}
    repeated = sorted(set(meanings) - set(places.values()))
    kinds = sheet.guess_kinds([without_dates(headings.names[place]) for place in repeated])
    repeats = [
        (place, ({spread.kind: kind} if kind else {}) | _day_of(sheet, headings, place))
        for place, kind in zip(repeated, kinds, strict=True)
        if spread
    ]
    return Matching(headings.view, headings.row.number, places, sheet.usual_values(set(places)), repeats)


def _as_answered_before(
    sheet: Sheet, headings: Headings, guesses: dict[int, str], columns: Sequence[Column]
) -> dict[int, str]:
    """A file that has gained a column keeps the answers for its other headings."""
    names, keys = headings.names, {column.key for column in columns}
    answers: dict[str, int] = {}
    for mapping in mappings_for(sheet.purpose).order_by("pk"):
        before = mapping.options["names"]
        if 2 * len(set(before) & set(names)) > len(before):
            answers |= {
                key: names.index(before[place])
                for key, place in mapping.places.items()
                if key in keys and place < len(before) and names.count(before[place]) == 1
            }
    kept = {place: key for place, key in guesses.items() if key not in answers}
    return kept | {place: key for key, place in reversed(answers.items())}
