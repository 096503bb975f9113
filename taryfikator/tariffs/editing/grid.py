"""A draft's rates as one form: a row for each charge, a column for each group."""

from typing import Any

from django import forms
from django.db import transaction

from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.models import Rate, TariffVersion
from taryfikator.tariffs.rating.conditions import describe
from taryfikator.tariffs.rating.vocabulary import UNITS, ZONES, name_of


class RateGrid(forms.Form):
    def __init__(self, version: TariffVersion, data: Any = None) -> None:
        super().__init__(data)
        self.version, self.rates = version, list(version.rates.all())
        for rate in self.rates:
            dates = (
                f"{rate.valid_from or '…'} – {rate.valid_to or '…'}"
                if rate.valid_from or rate.valid_to
                else ""
            )
            parts = [str(rate), show(name_of(rate.zone, ZONES)), show(describe(rate_of(rate).when)), dates]
            label = f"{', '.join(filter(None, parts))} [{show(UNITS[rate.unit])}]"
            field: Any = Rate._meta.get_field("value").formfield(label=label, initial=rate.value)
            field.widget.attrs.update({"size": 8, "aria-label": f"{rate.group} {label}".strip()})
            self.fields[f"rate_{rate.pk}"] = field

    def tables(self) -> list[tuple[list[str], list[Any]]]:
        """A table for each family of groups (B, C, G), as tariffs print them."""
        families: dict[str, list[Rate]] = {}
        for rate in self.rates:
            families.setdefault(rate.group[:1], []).append(rate)
        tables = []
        for rates in families.values():
            groups = list(dict.fromkeys(rate.group for rate in rates))
            rows: dict[str, dict[str, list[Any]]] = {}
            for rate in rates:
                field = self[f"rate_{rate.pk}"]
                rows.setdefault(str(field.label), {group: [] for group in groups})[rate.group].append(field)
            tables.append((groups, [(label, list(cells.values())) for label, cells in rows.items()]))
        return tables

    @transaction.atomic
    def save(self) -> None:
        locked(self.version.pk, TariffVersion.Status.DRAFT)
        for rate in self.rates:
            name = f"rate_{rate.pk}"
            # Compared as text, since 0.1550 is printed otherwise than 0.155.
            if name in self.data and str(self.cleaned_data[name]) != str(rate.value):
                rate.value = self.cleaned_data[name]
                rate.save()
