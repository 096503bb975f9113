"""The box that takes a pasted table, and the grid in which the clerk confirms what was read from it."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from taryfikator.common.tables.cells import decimal_mark, to_number
from taryfikator.common.translation import as_validation_error, show
from taryfikator.tariffs.pasting.labels import PRINTED_UNITS
from taryfikator.tariffs.pasting.meanings import Meaning, usual_meanings
from taryfikator.tariffs.pasting.reading import Reading, Row
from taryfikator.tariffs.pasting.storing import gives_way, same_rate
from taryfikator.tariffs.presenting.words import rate_label, unit_text, value_text
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.tariff import Version

LEAVE_OUT = "none"
MOST_GROUPS_BESIDE_A_CHARGE = 4


class PasteForm(forms.Form):
    text = forms.CharField(
        label=_("Table of rates"),
        strip=False,
        widget=forms.Textarea({"rows": 5, "wrap": "off", "spellcheck": "false"}),
        help_text=_(
            "Copy it from Excel or from the tariff's PDF, with its headings, units and the groups' codes. "
            "You will see what was read before it is stored."
        ),
    )

    def __init__(self, version: Version, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.version = version
        if version.price_sets:
            offered = [(one.code, one.name) for one in version.price_sets]
            self.fields["price_set"] = forms.ChoiceField(label=_("price set"), choices=offered)

    def clean(self) -> None:
        if not self.errors:
            given = self.cleaned_data
            with as_validation_error("text"):
                self.reading = Reading(given["text"], self.version, given.get("price_set", ""))


class ShownCell(NamedTuple):
    group: str
    field: forms.BoundField
    is_guess: bool
    was: str


class ShownRow(NamedTuple):
    printed: str
    notes: list[str]
    meaning: forms.BoundField
    unit: forms.BoundField
    cells: list[ShownCell]


class PastedGrid(forms.Form):
    """When it is valid, `rates` has what to store."""

    def __init__(self, reading: Reading, data: Any = None) -> None:
        super().__init__(data)
        self.reading, self.version, self.groups = reading, reading.version, reading.groups
        self.mark = decimal_mark((cell.text for row in reading.rows for cell in row.cells.values()), "\t")
        offered = [*(row.meaning for row in reading.rows if row.meaning), *usual_meanings(self.version)]
        charges = list(reading.charges)
        self.meanings = {one.key: one for one in sorted(offered, key=lambda one: charges.index(one.charge))}
        names = [(key, self._name(meaning)) for key, meaning in self.meanings.items()]
        for place, row in enumerate(reading.rows):
            self._add_row(
                place, row, [("", gettext("choose…")), (LEAVE_OUT, gettext("leave it out")), *names]
            )

    def _name(self, meaning: Meaning) -> str:
        return ", ".join(filter(None, rate_label(self.version, meaning.rate())))

    def _add_row(self, place: int, row: Row, meanings: list[tuple[str, str]]) -> None:
        name = self._name(row.meaning) if row.meaning else row.printed
        self.fields[f"meaning_{place}"] = forms.ChoiceField(
            choices=meanings,
            initial=LEAVE_OUT if row.left_out else row.meaning and row.meaning.key,
            widget=forms.Select({"aria-label": f"{gettext('Charge')}: {row.printed or name}"}),
            error_messages={"required": _("Choose what it is, or leave it out.")},
        )
        self.fields[f"unit_{place}"] = forms.ChoiceField(
            choices=[("", gettext("choose…")), *((unit, unit) for unit in PRINTED_UNITS)],
            initial=row.unit,
            required=False,
            widget=forms.Select({"aria-label": f"{gettext('Unit')}: {name}"}),
        )
        for group in self.groups:
            self.fields[f"value_{place}_{group}"] = forms.CharField(
                initial=row.cells[group].text if group in row.cells else "",
                required=False,
                max_length=40,
                widget=forms.TextInput({"aria-label": f"{group} {name}", "inputmode": "decimal"}),
            )

    def rows(self) -> Iterator[ShownRow]:
        for place, row in enumerate(self.reading.rows):
            cells = [
                ShownCell(
                    group,
                    self[f"value_{place}_{group}"],
                    group in row.cells and row.cells[group].is_guess,
                    self._was(row, group),
                )
                for group in self.groups
            ]
            notes = [show(note) for note in (row.left_out, row.note) if note]
            if not row.left_out and row.meaning and row.meaning.charge in self.version.statutory_charges:
                notes.append(gettext("Where a statutory figure is in force, it is billed instead."))
            yield ShownRow(row.printed, notes, self[f"meaning_{place}"], self[f"unit_{place}"], cells)

    def _was(self, row: Row, group: str) -> str:
        if not (row.meaning and group in row.cells):
            return ""
        new = row.meaning.rate(group=group)
        own = (old for old in self.version.rates if old.group == group and old.value is not None)
        return next((value_text(old) for old in own if old.charge == new.charge and same_rate(old, new)), "")

    @property
    def is_wide(self) -> bool:
        return len(self.groups) > MOST_GROUPS_BESIDE_A_CHARGE

    @property
    def has_guesses(self) -> bool:
        return any(cell.is_guess for row in self.reading.rows for cell in row.cells.values())

    @cached_property
    def displaced(self) -> list[str]:
        """The stored values that would go, because the table divides that charge in another way."""
        going = []
        rows = [row for row in self.reading.rows if not row.left_out]
        read = [row.meaning.rate(group=group) for row in rows if row.meaning for group in row.cells]
        for old in self.version.rates:
            rivals = [new for new in read if old.value is not None and gives_way(old, new)]
            if rivals and not any(same_rate(old, new) for new in rivals):
                name = ", ".join(filter(None, [old.group, *rate_label(self.version, old)]))
                going.append(f"{name}: {value_text(old)} {unit_text(self.version, old)}")
        return going

    def clean(self) -> None:
        found: dict[tuple[Meaning, str], Rate] = {}
        for place in range(len(self.reading.rows)):
            meaning = self.meanings.get(self.cleaned_data.get(f"meaning_{place}", ""))
            if not (meaning and self._unit_fits(place, meaning)):
                continue
            for group in self.groups:
                name = f"value_{place}_{group}"
                rate = self._rate(name, place, meaning, group) if self.cleaned_data.get(name) else None
                if rate and found.setdefault((meaning, group), rate) != rate:
                    self.add_error(name, _("An earlier row gives this rate too. Leave one of them out."))
        self.rates = list(found.values())
        if not (self.rates or self.errors):
            self.add_error(None, _("Every row is left out or empty, so there is nothing to store."))

    def _unit_fits(self, place: int, meaning: Meaning) -> bool:
        taken = self.reading.charges[meaning.charge]
        fitting = [name for name, printed in PRINTED_UNITS.items() if printed.unit in taken]
        if fits := self.cleaned_data.get(f"unit_{place}") in fitting:
            return fits
        self.add_error(f"unit_{place}", _("Choose one of: %(units)s.") % {"units": ", ".join(fitting)})
        return False

    def _rate(self, name: str, place: int, meaning: Meaning, group: str) -> Rate | None:
        printed = PRINTED_UNITS[self.cleaned_data[f"unit_{place}"]]
        if meaning.zone and meaning.zone not in self.reading.zones_of(group):
            self.add_error(name, _("This group has no such zone."))
            return None
        try:
            with as_validation_error():
                value: Decimal = printed.in_zloty(to_number(self.cleaned_data[name], self.mark))
                return meaning.rate(group=group, value=value, unit=printed.unit)
        except forms.ValidationError as error:
            self.add_error(name, error)
            return None
