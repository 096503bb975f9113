"""Which label and which group each pasted value has, whether the groups are the table's columns or its rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.tariffs.pasting.labels import FOOTNOTE, UNIT, Label, charges_in, label_of, without_units
from taryfikator.tariffs.pasting.lines import GroupCodes, Line, is_value, lines_of, values_in

MOST_LINES, MOST_COLUMNS, MOST_HEADINGS = 500, 60, 15
BY_ZONE = ("energy", "network_variable")
DECIMALS = re.compile(r"\d,\d")


@dataclass
class Strip:
    """One label's cells, a cell for each of `groups`. If it is not `is_aligned`, empty cells may be lost."""

    label: Label
    groups: list[list[str]] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    is_aligned: bool = True
    is_guess: bool = False


class Layout:
    def __init__(self, text: str, codes: GroupCodes, zones_of: Callable[[str], Sequence[str]]) -> None:
        self.codes, self.zones_of = codes, zones_of
        self.strips: list[Strip] = []
        self.unread: list[Line] = []
        # The lines without values since the last one with them.
        self._above: list[Line] = []
        # With groups as columns: those of each column, its own words, and the charge that rows carry on.
        self._columns: dict[int, list[str]] = {}
        self._column_words: dict[int, str] = {}
        self._columns_are_aligned = False
        self._heading = Label()
        # With groups as rows: the headings, each column's label, the groups of the last row, and each column's strips.
        self._headings: list[Line] = []
        self._labels: dict[int, Label] = {}
        self._row_groups: list[str] = []
        self._down: dict[tuple[object, ...], Strip] = {}
        lines = lines_of(text, codes)
        if len(lines) > MOST_LINES or any(len(line.cells) > MOST_COLUMNS for line in lines):
            limits = {"lines": MOST_LINES, "columns": MOST_COLUMNS}
            raise Refusal(
                "invalid_input", msg("Paste at most %(lines)s lines of %(columns)s columns.", **limits)
            )
        for line in lines:
            self._take(line)

    def _take(self, line: Line) -> None:
        filled = [cell for cell in line.cells if cell]
        if all(re.fullmatch(r"\d{1,2}\.?", cell) for cell in filled) and filled[0].rstrip(".") == "1":
            return  # The row that numbers the columns.
        if not any(map(is_value, line.cells[1:])):
            self._take_words(line)
            return
        first_group = next((place for place, cell in enumerate(line.cells) if self.codes.lead(cell)), None)
        if first_group is not None:
            self._take_group_row(line, first_group)
        elif self._row_groups and not self._above:
            self._take_group_row(line, None)
        else:
            self._take_charge_row(line)
        self._above = []

    def _take_words(self, line: Line) -> None:
        if FOOTNOTE.match(line.text) or DECIMALS.search(re.sub(r"[≤<>]=? ?\S+", "", line.text)):
            if DECIMALS.search(line.text):
                self.unread.append(line)
            return
        label = label_of(line.text)
        if self.codes.among(line.text) and (line.is_aligned or not label.charge or not self._columns):
            self._take_groups(line)
        elif line.is_aligned and self._above and self._columns and self._is_second_heading(line):
            self._take_column_words(line)
        elif label.starts_a_charge or not (self._above or label.narrows):
            self._heading = label
        else:
            self._heading = label.under(self._heading)
        self._above.append(line)

    def _take_groups(self, line: Line) -> None:
        found = [self.codes.among(cell) for cell in line.cells]
        self._columns_are_aligned = line.is_aligned
        self._columns = {place: codes for place, codes in enumerate(found) if codes}
        self._column_words = {place: line.cells[place] for place in self._columns}
        if not line.is_aligned:
            self._columns, self._column_words = {place: [code] for place, code in enumerate(found[0])}, {}
        others = (cell for cell, codes in zip(line.cells, found, strict=True) if not codes)
        corner = label_of(" ".join(others) if line.is_aligned else line.text)
        if corner.charge or corner.unit:
            self._heading = corner if corner.charge or not self._above else corner.under(self._heading)
        elif not self._above:
            self._heading = Label()
        self._row_groups = []

    def _is_second_heading(self, line: Line) -> bool:
        return self._columns_are_aligned and any(line.cells[min(self._columns) :])

    def _take_column_words(self, line: Line) -> None:
        """A group's merged heading reaches over the columns that have a heading below it."""
        for place in range(min(self._columns), len(line.cells)):
            if line.cells[place]:
                self._columns.setdefault(place, self._columns.get(place - 1, []))
                self._column_words[place] = f"{self._column_words.get(place, '')} {line.cells[place]}"

    def _take_charge_row(self, line: Line) -> None:
        self._row_groups = []
        places = [place for place, cell in enumerate(line.cells) if place and is_value(cell)]
        is_aligned = line.is_aligned and self._columns_are_aligned
        if is_aligned:
            # A column of ordinals, or a bullet, may come before the groups.
            stray = [one for one in places if one not in self._columns and DECIMALS.search(line.cells[one])]
            is_aligned = not stray
        taken = self._columns if is_aligned else places
        words = [cell for place, cell in enumerate(line.cells) if place not in taken]
        units = [unit[0] for place in places for unit in UNIT.finditer(line.cells[place])]
        label = self._in_context(label_of(" ".join([*words, *dict.fromkeys(units)])))
        if not is_aligned:
            groups = list(self._columns.values()) or [[""]]
            self.strips.append(Strip(label, groups, [line.cells[place] for place in places], False))
            return
        strips: dict[str, Strip] = {}
        cells = {place: "".join(line.cells[place : place + 1]) for place in self._columns}
        for place, codes in sorted(self._columns.items()):
            own = label_of(self._column_words.get(place, ""))
            its_other_cells = [cells[one] for one in cells if one != place and self._columns[one] == codes]
            spans_seasons = "season" in own.when and "" in (cells[place], *its_other_cells)
            if spans_seasons or not (own.narrows or own.unit or own.charge):
                own = Label()
            whole = own.under(label)._replace(text=f"{label.text} {own.text}".strip())
            strip = strips.setdefault(own.text, Strip(whole))
            strip.groups.append(codes)
            strip.cells.append(cells[place])
        self.strips += strips.values()

    def _in_context(self, own: Label) -> Label:
        """A row that names no charge carries on the one above, unless its words could be another's."""
        heading = self._heading
        if own.starts_a_charge:
            self._heading = Label(charge=own.charge, unit=own.unit, gross=own.gross)
            # A title over several charges may give the unit or say “netto”.
            return own if heading.charge else own.under(heading._replace(text="", zones=(), when={}))
        is_bare = not re.search(r"[^\W\d]{2}", without_units(own.text))
        if own.narrows or is_bare or self._above:
            return own.under(heading)
        return own

    def _take_group_row(self, line: Line, group_place: int | None) -> None:
        if self._above:
            self._headings, self._down = self._above[-MOST_HEADINGS:], {}
            self._labels = {}
        if group_place is not None:
            self._row_groups = self.codes.among(line.cells[group_place])
        self._columns, self._columns_are_aligned, self._heading = {}, False, Label()
        start = (group_place or 0) + 1
        is_aligned = line.is_aligned and any(one.is_aligned for one in self._headings)
        words = [cell for cell in line.cells if not (is_value(cell) or (cell[:1].isdigit() and "," in cell))]
        own = label_of(" ".join(words))
        own = own._replace(text=" ".join(word for word in own.text.split() if not self.codes.among(word)))
        if not is_aligned:
            self._take_loose_row(own, [cell for cell in line.cells[start:] if values_in(cell)])
            return
        for place in range(start, max(len(one.cells) for one in (*self._headings, line))):
            cell = line.cells[place] if place < len(line.cells) else ""
            if not cell or cell not in words:
                unit = "".join(found[0] for found in UNIT.finditer(cell))
                if place not in self._labels:
                    self._labels[place] = self._column_label(place)
                label = label_of(unit).under(own.under(self._labels[place]))
                self._add_down((place, own.text, unit), label, cell)

    def _column_label(self, place: int) -> Label:
        """A merged heading is pasted into its first column, and reaches over those with a heading below it."""
        rows = [one.cells + [""] * (place + 1 - len(one.cells)) for one in self._headings if one.is_aligned]
        label, start, charge_start = Label(), 1, 1
        for cells in rows if any(cells[place] for cells in rows) else ():
            first = next((one for one in range(place, 0, -1) if cells[one]), 0)
            # A unit may be merged under all the zones of its charge.
            if first < (charge_start if UNIT.fullmatch(cells[first]) else start):
                continue
            own, start = label_of(cells[first]), first
            if own.starts_a_charge and len(own.text.split()) > 1 and label.charge:
                label = Label()
            label, charge_start = own.under(label), first if own.charge else charge_start
        titles = label_of(" ".join(one.text for one in self._headings[-3:] if not one.is_aligned))
        return label.under(Label(charge="" if label.starts_a_charge else titles.charge, unit=titles.unit))

    def _take_loose_row(self, own: Label, values: list[str]) -> None:
        """The headings' order says what the values are, if it gives as many as there are."""
        zones = self.zones_of(self._row_groups[0])
        charges = [own] if own.charge else charges_in(" ".join(one.text for one in self._headings))
        labels = [
            own.under(charge._replace(zones=(zone,) if zone else ()))
            for charge in charges
            for zone in (zones if charge.charge in BY_ZONE and not own.zones else [""])
        ]
        fits = len(labels) == len(values)
        for place, value in enumerate(values):
            label = labels[place] if fits else Label(f"{own.text} ({place + 1}/{len(values)})".strip())
            self._add_down((repr(label),), label, value, is_guess=fits and len(values) > 1)

    def _add_down(self, key: tuple[object, ...], label: Label, cell: str, is_guess: bool = False) -> None:
        if key not in self._down:
            self._down[key] = Strip(label, is_guess=is_guess)
            self.strips.append(self._down[key])
        self._down[key].groups.append(self._row_groups)
        self._down[key].cells.append(cell)
