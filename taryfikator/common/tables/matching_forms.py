"""Asking what each column of a clerk's file means, and what stands in for the columns that it lacks."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.forms import BoundField
from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter

from taryfikator.common.tables.cells import to_date
from taryfikator.common.tables.headings import DAY_FORMAT, Headings, as_written, names_a_date
from taryfikator.common.tables.matching import Matching
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import Sheet
from taryfikator.common.tables.suggesting import Start, ignored_by
from taryfikator.common.translation import as_validation_error

SAMPLES_SHOWN = 3


class FileColumn(NamedTuple):
    name: str
    samples: list[str]
    meaning: BoundField
    # Its kind and its day, which are asked only for the column that may be repeated.
    details: list[BoundField]


class MissingColumn(NamedTuple):
    column: Column
    value: BoundField
    copy: BoundField | None
    is_usual: bool


class MatchingForm(forms.Form):
    """`meaning_N`, `kind_N` and `day_N` are about the file's column N; `fixed_KEY` and `copy_KEY` about ours."""

    def __init__(self, data: Any, *, sheet: Sheet, headings: Headings, start: Start) -> None:
        super().__init__(data, use_required_attribute=False)
        self.sheet, self.headings, self.spread = sheet, headings, sheet.spread
        self.columns = {column.key: column for column in sheet.columns()}
        self.last_dates = start.last_dates or {}
        names = headings.names + [""] * headings.width
        self.names = {
            place: names[place][:80] or _("Column %(letter)s") % {"letter": get_column_letter(place + 1)}
            for place in range(max(headings.width, len(headings.names)))
            if names[place] or headings.samples_at(place)
        }
        for place, name in self.names.items():
            self._ask_about(place, name)
        for column in self.columns.values():
            self._ask_instead_of(column)
        self.given_at_first = start.matching.keys(self.spread)
        self.initial = self._answers_in(start.matching)

    def _ask_about(self, place: int, name: str) -> None:
        choices = [("", _("– leave it out –")), *((key, one.label) for key, one in self.columns.items())]
        self.fields[f"meaning_{place}"] = forms.ChoiceField(label=name, choices=choices, required=False)
        for prefix, key in (("kind", self.spread.kind), ("day", self.spread.day)) if self.spread else ():
            field = self.fields[f"{prefix}_{place}"] = _field_for(self.columns[key])
            field.widget.attrs["aria-label"] = f"{name}: {field.label}"

    def _ask_instead_of(self, column: Column) -> None:
        if not (self.spread and column.key == self.spread.key):
            self.fields[f"fixed_{column.key}"] = _field_for(column)
        if column.may_be_copied:
            self.fields[f"copy_{column.key}"] = forms.TypedChoiceField(
                choices=[("", "–"), *self.names.items()],
                coerce=int,
                empty_value=None,
                required=False,
                widget=forms.Select({"aria-label": f"{column.label}: {_('or the same as the column')}"}),
            )

    def _answers_in(self, matching: Matching) -> dict[str, Any]:
        answers: dict[str, Any] = {f"fixed_{key}": text for key, text in matching.fixed.items()}
        # Of keys that share a column, the one that cannot be a copy is its meaning.
        for key, place in sorted(matching.places.items(), key=lambda one: self.columns[one[0]].may_be_copied):
            if answers.setdefault(f"meaning_{place}", key) != key:
                answers[f"copy_{key}"] = place
        for place, texts in matching.repeats:
            assert self.spread
            answers[f"meaning_{place}"] = self.spread.key
            answers[f"kind_{place}"], answers[f"day_{place}"] = map(texts.get, self.spread.keys[1:])
        return answers

    @property
    def file_columns(self) -> Iterator[FileColumn]:
        for place, name in self.names.items():
            samples = [as_written(cell)[:40] for cell in self.headings.samples_at(place)[:SAMPLES_SHOWN]]
            details = [self[f"kind_{place}"], self[f"day_{place}"]] if self.spread else []
            yield FileColumn(name, samples, self[f"meaning_{place}"], details)

    @property
    def missing_columns(self) -> Iterator[MissingColumn]:
        """All of ours. The page hides those that the file has."""
        for column in self.sheet.columns_given(self.given_at_first):
            key = column.key
            if f"fixed_{key}" in self.fields:
                value, copy = self[f"fixed_{key}"], self[f"copy_{key}"] if column.may_be_copied else None
                value.help_text = (
                    _("Last time: %(value)s") % {"value": self.last_dates[key]}
                    if key in self.last_dates
                    else ""
                )
                is_usual = column.required or column.often_fixed or value.value() or value.help_text
                if self.spread and key in self.spread.keys and key in self.given_at_first:
                    column = replace(column, required=False)
                yield MissingColumn(column, value, copy, bool(is_usual))

    def clean(self) -> None:
        matching = self.matching = Matching(self.headings.view, self.headings.row.number, {})
        repeats = []
        for place in self.names:
            key = self.cleaned_data.get(f"meaning_{place}")
            if self.spread and key == self.spread.key:
                repeats.append((place, self._details_of(place)))
            elif key in matching.places:
                text = _("“%(name)s” is already chosen for this.") % {
                    "name": self.names[matching.places[key]]
                }
                self.add_error(f"meaning_{place}", text)
            elif key:
                matching.places[key] = place
        for key in [key for key in self.columns if key not in matching.places]:
            if (copied := self.cleaned_data.get(f"copy_{key}")) is not None:
                matching.places[key] = copied
            elif text := self._understood(f"fixed_{key}", key):
                matching.fixed[key] = text
        # Earlier days first, since each is judged against those before it.
        day = self.spread.day if self.spread else ""
        matching.repeats = sorted(
            repeats, key=lambda one: to_date(one[1][day]) if day in one[1] else date.min
        )
        matching.width, matching.ignored = self.headings.width, ignored_by(self.headings, matching)
        if not self.errors:
            self._check_repeats()
            self._check_required()

    def _details_of(self, place: int) -> dict[str, str]:
        assert self.spread
        asked = {self.spread.kind: f"kind_{place}", self.spread.day: f"day_{place}"}
        return {key: text for key, name in asked.items() if (text := self._understood(name, key))}

    def _understood(self, name: str, key: str) -> str:
        """The typed text, or nothing if it cannot be read, which is then the field's error."""
        if not (text := self.cleaned_data.get(name)):
            return ""
        try:
            with as_validation_error():
                value = self.columns[key].parse(text)
        except forms.ValidationError as error:
            self.add_error(name, error)
            return ""
        if self.columns[key].is_numeric:
            # With a fourth decimal, it cannot be taken for thousands in a file that has other marks.
            return f"{value:f}0" if value.as_tuple().exponent == -3 else text
        return value.strftime(DAY_FORMAT) if self.columns[key].is_date else text

    def _check_repeats(self) -> None:
        seen: dict[tuple[str | None, ...], int] = {}
        for place, texts in self.matching.repeats:
            assert self.spread
            shared = {*self.matching.places, *self.matching.fixed}
            needs_a_day = self.columns[self.spread.day].required or names_a_date(self.names[place])
            if needs_a_day and self.spread.day not in {*texts, *shared}:
                self.add_error(f"day_{place}", _("Give its date."))
            elif (first := seen.setdefault(tuple(map(texts.get, self.spread.keys)), place)) != place:
                text = _("Say how it differs from “%(name)s”, or leave it out.") % {"name": self.names[first]}
                self.add_error(f"meaning_{place}", text)

    def _check_required(self) -> None:
        given = self.matching.keys(self.spread)
        lacking = [one for one in self.sheet.columns_given(given) if one.required and one.key not in given]
        if lacking:
            names = ", ".join(str(column.label) for column in lacking)
            self.add_error(None, _("Choose a column, or give one value, for: %(names)s.") % {"names": names})


def _field_for(column: Column) -> forms.Field:
    if column.choices:
        return forms.ChoiceField(label=column.label, choices=[("", "–"), *column.choices], required=False)
    widget = forms.TextInput({"placeholder": _("DD.MM.YYYY"), "size": 11} if column.is_date else {})
    return forms.CharField(label=column.label, max_length=250, required=False, widget=widget)
