"""Pasted text as the rows of one grid, for the clerk to confirm. Whatever is not plain is marked, or left to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.text import fold
from taryfikator.tariffs.pasting.labels import PRINTED_UNITS, Label, When
from taryfikator.tariffs.pasting.layout import Layout, Strip
from taryfikator.tariffs.pasting.lines import NONE, GroupCodes, Line, values_in
from taryfikator.tariffs.pasting.meanings import Meaning, units_of_charges, zoned_charges
from taryfikator.tariffs.patterns.library import library
from taryfikator.tariffs.rating.tariff import Version
from taryfikator.tariffs.rating.vocabulary import ALL_DAY

MOST_CHARACTERS, MOST_ROWS = 30_000, 150
SAME_ZONE = {"day": "peak", "peak": "day", "night": "off_peak", "off_peak": "night"}
# A month of each season that a table may name.
MONTH_IN = {"summer": 7, "winter": 1}


class Cell(NamedTuple):
    text: str
    is_guess: bool = False


@dataclass
class Row:
    """With no `meaning` the clerk has to choose one, unless `left_out` says why it is not wanted."""

    printed: str
    meaning: Meaning | None
    unit: str
    left_out: Message | None = None
    note: Message | None = None
    cells: dict[str, Cell] = field(default_factory=dict)


class Reading:
    """`strangers` are the groups that the text has and the version lacks."""

    def __init__(self, text: str, version: Version, price_set: str = "") -> None:
        if len(text) > MOST_CHARACTERS:
            raise _refusal(
                msg("Paste only the tables of rates: at most %(most)s characters.", most=MOST_CHARACTERS)
            )
        self.version, self.price_set = version, price_set
        self.own = [group.code for group in version.groups]
        self.charges, self.zoned = units_of_charges(version), zoned_charges(version)
        self.rows: list[Row] = []
        self.strangers: dict[str, None] = {}
        layout = Layout(text, GroupCodes(self.own), self.zones_of)
        self.unread: list[Line] = layout.unread
        merged = [one for strip in layout.strips for one in self._take(strip)]
        given = {(row.meaning.charge, group) for row in self.rows if row.meaning for group in row.cells}
        for label, group, cell in merged:
            if (label.charge, group) not in given:
                self._place(label, group, cell)
        self._check_some_are_read()

    def _check_some_are_read(self) -> None:
        if self.strangers and not self.rows:
            text = msg(
                "The table is for groups that this version lacks: %(groups)s.",
                groups=", ".join(self.strangers),
            )
            raise _refusal(text)
        if not self.rows:
            raise _refusal(
                msg("No rates were found. Copy the whole table, with its headings and the groups' codes.")
            )

    @property
    def groups(self) -> list[str]:
        """The empty code stands for all groups."""
        return [code for code in ("", *self.own) if any(code in row.cells for row in self.rows)]

    def zones_of(self, group: str) -> Sequence[str]:
        for version in (self.version, library()):
            if any(one.code == group for one in version.groups):
                return version.calendar_of(group).zones
        if not group:
            return [ALL_DAY, *(zone for calendar in self.version.calendars for zone in calendar.zones)]
        # The second digit of a code counts its zones.
        return {"2": ("day", "night"), "3": library().calendar_of("B23").zones}.get(group[2:3], (ALL_DAY,))

    def _take(self, strip: Strip) -> Iterator[tuple[Label, str, Cell]]:
        """Places its values, and gives back the empty cells that may be merged with the one before."""
        label = self._with_own_zones(strip.label)
        cells = strip.cells if strip.is_aligned else self._realigned(strip, label)
        if cells is None:
            note = msg(
                "It is not clear whose these are, so type them in: %(values)s", values="; ".join(strip.cells)
            )
            for group in (code for codes in strip.groups for code in codes if self._has_zone(code, label)):
                self._place(label, group, Cell(""), note)
            return
        before = ""
        for codes, text in zip(strip.groups, cells, strict=True):
            for group in codes:
                if text and text not in NONE:
                    self._place(label, group, Cell(text, strip.is_guess))
                elif not text and before not in ("", *NONE) and label.charge and not label.narrows:
                    yield label, group, Cell(before, is_guess=True)
            before = text or before

    def _with_own_zones(self, label: Label) -> Label:
        words = fold(label.text).replace("/", " ").split()
        own = [
            code for code, name in self.version.zone_names.items() if set(fold(name).split()) <= set(words)
        ]
        return label._replace(zones=(*own, *label.zones))

    def _realigned(self, strip: Strip, label: Label) -> list[str] | None:
        """Where empty cells are lost, the values go to the groups that have such a rate, if they are as many."""
        if len(strip.cells) == len(strip.groups):
            filled = (
                codes for codes, cell in zip(strip.groups, strip.cells, strict=True) if cell not in NONE
            )
            return strip.cells if all(self._has_zone(codes[0], label) for codes in filled) else None
        values = [cell for cell in strip.cells if cell not in NONE]
        for fits in (self._has_that_zone, self._has_zone, self._takes_that_unit):
            takers = [fits(codes[0], label) for codes in strip.groups]
            if sum(takers) == len(values):
                remaining = iter(values)
                return [next(remaining) if takes else "x" for takes in takers]
        if len(strip.cells) == 1 and not label.narrows:
            strip.is_guess = True
            return strip.cells * len(strip.groups)
        return None

    def _has_that_zone(self, group: str, label: Label) -> bool:
        return not label.zones or bool(set(label.zones) & set(self.zones_of(group)))

    def _has_zone(self, group: str, label: Label) -> bool:
        return label.charge not in self.zoned or self._zone(group, label) is not None

    def _takes_that_unit(self, group: str, label: Label) -> bool:
        """Households pay the fixed rate by the month, and only the higher voltages have prices for a MWh."""
        if label.charge in (*self.zoned, "quality"):
            return group.startswith(("A", "B")) == (label.unit == "zł/MWh") and self._has_zone(group, label)
        return label.charge == "network_fixed" and group.startswith("G") == (label.unit == "zł/m-c")

    def _zone(self, group: str, label: Label) -> str | None:
        zones = self.zones_of(group)
        if not label.zones:
            return zones[0] if len(zones) == 1 and group else ""
        named = (*label.zones, *(SAME_ZONE.get(zone) for zone in label.zones))
        return next((zone for zone in named if zone in zones), None)

    def _place(self, label: Label, group: str, cell: Cell, note: Message | None = None) -> None:
        if group and group not in self.own:
            self.strangers[group] = None
            return
        meaning, values = self._meaning(label, group), values_in(cell.text) or [cell.text]
        if len(values) == 1:
            renamed = bool(meaning and meaning.zone and label.zones and meaning.zone not in label.zones)
            self._add(label, meaning, group, Cell(values[0], cell.is_guess or renamed), note)
            return
        # Several in one cell, told apart by footnotes: they may follow the order of the version's own rows.
        stored = [
            Meaning.of_rate(rate)
            for rate in self.version.rates
            if meaning
            and (rate.charge, rate.group) == (meaning.charge, group)
            and rate.zone in ("", meaning.zone)
        ]
        for place, value in enumerate(values):
            own = stored[place] if len(stored) == len(values) else None
            self._add(
                label._replace(text=f"{label.text} ({place + 1})"), own, group, Cell(value, bool(own)), note
            )

    def _meaning(self, label: Label, group: str) -> Meaning | None:
        zone = self._zone(group, label) if label.charge in self.zoned else ""
        is_in_other_zones = set(label.zones) - {ALL_DAY}
        if label.charge not in self.charges or zone is None:
            return None
        if is_in_other_zones and label.charge not in (*self.zoned, "capacity"):
            return None
        return Meaning.of(label.charge, zone, self._conditions(label, group))

    def _conditions(self, label: Label, group: str) -> When:
        when = dict(label.when)
        if group and self.version.group(group).voltage:
            when.pop("voltage", None)
        if "season" in when:
            own = {month: season.code for season in self.version.seasons for month in season.months}
            when["season"] = [own.get(MONTH_IN[code], code) for code in when["season"]]
        if label.charge == "capacity":
            is_monthly = label.unit and PRINTED_UNITS[label.unit].unit == "month"
            when["basis"] = ["monthly" if is_monthly or "annual_kwh" in when else "energy"]
        if self.price_set and label.charge == "energy":
            when["price_set"] = [self.price_set]
        return when

    def _left_out(self, label: Label) -> Message | None:
        if label.charge and label.charge not in self.charges:
            return msg("This version has no such charge.")
        if label.gross not in (None, self.version.gross_prices):
            return (
                msg("This version's prices are net.")
                if label.gross
                else msg("This version's prices are gross.")
            )
        if label.is_dated:
            return msg("It names a date. A rate for part of the time is entered in its own form.")
        return None

    def _add(
        self, label: Label, meaning: Meaning | None, group: str, cell: Cell, note: Message | None
    ) -> None:
        new = Row(label.text, meaning, label.unit, self._left_out(label), note, {group: cell})
        for row in self.rows:
            is_alike = (row.meaning, row.unit, row.left_out, row.note) == (
                meaning,
                new.unit,
                new.left_out,
                note,
            )
            if not (is_alike and (meaning or row.printed == new.printed)):
                continue
            if row.cells.setdefault(group, cell).text == cell.text:
                return
        if len(self.rows) == MOST_ROWS:
            raise _refusal(msg("Paste at most %(most)s rows of rates at a time.", most=MOST_ROWS))
        self.rows.append(new)


def _refusal(reason: Message) -> Refusal:
    return Refusal("invalid_input", reason)
