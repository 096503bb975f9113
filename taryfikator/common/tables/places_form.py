"""Asking only for the place of each of our columns. A `Sheet` has more to ask, in `matching_forms`."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.guessing import known_places
from taryfikator.common.tables.headings import Headings
from taryfikator.common.tables.reading import Column

PLACES_TEMPLATE = "common/places.html"
PREFIX = "column_"


class PlacesForm(forms.Form):
    """A choice of heading for each column, shown by `PLACES_TEMPLATE`. A subclass may add questions of its own."""

    def __init__(
        self,
        data: Any,
        *,
        headings: Headings,
        columns: Sequence[Column],
        places: Mapping[str, int] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(data, **options)
        self.headings, self.columns = headings, columns
        places = places or known_places(headings, columns)
        choices = [("", "–"), *((place, name[:60]) for place, name in enumerate(headings.names) if name)]
        for column in columns:
            self.fields[PREFIX + column.key] = forms.TypedChoiceField(
                label=column.label,
                help_text=column.hint,
                required=column.required,
                choices=choices,
                coerce=int,
                empty_value=None,
                initial=places.get(column.key),
            )

    @property
    def places(self) -> dict[str, int]:
        chosen = {column.key: self.cleaned_data.get(PREFIX + column.key) for column in self.columns}
        return {key: place for key, place in chosen.items() if place is not None}

    @property
    def sample(self) -> list[list[str]]:
        return [[to_text(cell)[:80] for cell in row.cells] for row in self.headings.sample]

    def clean(self) -> None:
        if len(set(self.places.values())) < len(self.places):
            raise forms.ValidationError(_("One heading is chosen twice."))
