"""A draft's rates as one form, with empty cells for those that its rules still lack."""

from typing import Any, NamedTuple

from django import forms
from django.db import transaction
from django.utils.translation import gettext as _

from taryfikator.common.translation import show
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.checks import missing_rates
from taryfikator.tariffs.editing.parts import check_whole
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.models import Rate, TariffVersion
from taryfikator.tariffs.presenting import rate_tables
from taryfikator.tariffs.presenting.words import rate_label
from taryfikator.tariffs.rating import rates
from taryfikator.tariffs.rating.rules.charges import MONTHLY_UNITS
from taryfikator.tariffs.rating.vocabulary import KWH_IN, UNITS


class NewRow(NamedTuple):
    name: str
    cells: list[forms.BoundField | None]
    unit: forms.BoundField
    clause: forms.BoundField


class RateGrid(forms.Form):
    def __init__(self, version: TariffVersion, data: Any = None) -> None:
        super().__init__(data)
        self.version, self.definition = version, definition_of(version)
        self.stored = list(zip(version.rates.all(), self.definition.rates, strict=True))
        for row, rate in self.stored:
            self._add_cell(f"rate_{row.pk}", rate)
        self.missing: dict[str, list[rates.Rate]] = {}
        # A rate that lacks only some days is mended in its own form: a second one would tie with it.
        for rate in missing_rates(self.definition, StoredCatalogue().figures.rates, days=()):
            self.missing.setdefault(f"new.{rate.charge}.{rate.zone}", []).append(rate)
        for key, lacking in self.missing.items():
            for rate in lacking:
                self._add_cell(f"{key}.value.{rate.group}", rate)
            self._add_unit_and_clause(key, lacking[0])

    def _add_cell(self, name: str, rate: rates.Rate) -> None:
        field: Any = Rate._meta.get_field("value").formfield(initial=rate.value)
        label = " ".join(filter(None, [rate.group, *rate_label(self.definition, rate)]))
        field.widget.attrs.update({"aria-label": label, "inputmode": "decimal"})
        self.fields[name] = field

    def _add_unit_and_clause(self, key: str, rate: rates.Rate) -> None:
        name = rate_label(self.definition, rate)[0]
        units = [
            (unit, f"zł/{show(UNITS[unit])}") for unit in (KWH_IN if rate.unit in KWH_IN else MONTHLY_UNITS)
        ]
        self.fields[f"{key}.unit"] = forms.ChoiceField(
            choices=units, required=False, widget=forms.Select({"aria-label": f"{_('Unit')}: {name}"})
        )
        self.fields[f"{key}.clause"] = forms.CharField(
            max_length=100,
            initial=rate.clause,
            required=False,
            widget=forms.TextInput({"aria-label": f"{_('Point')}: {name}"}),
        )

    def tables(self) -> list[rate_tables.Table]:
        entries = [(rate, self[f"rate_{row.pk}"]) for row, rate in self.stored]
        general = rate_tables.general_tables(self.definition, entries)
        return [*rate_tables.group_tables(self.definition, entries), *general.values()]

    def new_groups(self) -> list[str]:
        return list(dict.fromkeys(rate.group for lacking in self.missing.values() for rate in lacking))

    def new_rows(self) -> list[NewRow]:
        return [
            NewRow(
                rate_label(self.definition, lacking[0])[0],
                [
                    self[name] if (name := f"{key}.value.{group}") in self.fields else None
                    for group in self.new_groups()
                ],
                self[f"{key}.unit"],
                self[f"{key}.clause"],
            )
            for key, lacking in self.missing.items()
        ]

    @transaction.atomic
    def save(self) -> None:
        locked(self.version.pk, TariffVersion.Status.DRAFT)
        given = self.cleaned_data
        for row, _rate in self.stored:
            name = f"rate_{row.pk}"
            # Compared as text, since 0.1550 is printed otherwise than 0.155.
            if name in self.data and str(given[name]) != str(row.value):
                row.value = given[name]
                row.save()
        for key, lacking in self.missing.items():
            for rate in lacking:
                if (value := given[f"{key}.value.{rate.group}"]) is not None:
                    Rate.objects.create(
                        version=self.version,
                        charge=rate.charge,
                        group=rate.group,
                        zone=rate.zone,
                        value=value,
                        unit=given[f"{key}.unit"] or rate.unit,
                        clause=given[f"{key}.clause"] or rate.clause,
                    )
        check_whole(self.version.pk)
