"""A draft's rates as one form, with empty cells for those that its rules still lack."""

from typing import Any, NamedTuple

from django import forms
from django.db import transaction
from django.utils.translation import gettext as _

from taryfikator.common.admin.forms import NumberField
from taryfikator.common.translation import show
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import definition_of, row_of
from taryfikator.tariffs.editing.checks import missing_rates
from taryfikator.tariffs.editing.extras import extra_rates
from taryfikator.tariffs.editing.parts import check_whole
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.models import Rate, TariffVersion
from taryfikator.tariffs.presenting import rate_tables
from taryfikator.tariffs.presenting.words import rate_label
from taryfikator.tariffs.rating import rates
from taryfikator.tariffs.rating.rules.charges import MONTHLY_UNITS
from taryfikator.tariffs.rating.vocabulary import KWH_IN, UNITS


def _units_like(unit: str) -> list[tuple[str, str]]:
    """Those in which the same charge could be printed."""
    family = next((one for one in (tuple(KWH_IN), MONTHLY_UNITS) if unit in one), ())
    return [(one, f"zł/{show(UNITS[one])}") for one in family]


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
        self._tables = self._with_units()
        self.extras = extra_rates(self.definition)
        for name, rate in self.extras.items():
            self._add_cell(name, rate)
        self.missing: dict[str, list[rates.Rate]] = {}
        self.lacks_figures = False
        # A rate that lacks only some days is mended in its own form: a second one would tie with it.
        for rate in missing_rates(self.definition, StoredCatalogue().figures.rates, days=()):
            if rate.charge in self.definition.statutory_charges:
                self.lacks_figures = True
            else:
                self.missing.setdefault(f"new.{rate.charge}.{rate.zone}", []).append(rate)
        for key, lacking in self.missing.items():
            for rate in lacking:
                self._add_cell(f"{key}.value.{rate.group}", rate)
            self._add_unit_and_clause(key, lacking[0])

    def _add_cell(self, name: str, rate: rates.Rate) -> None:
        field = NumberField(
            initial=rate.value, required=False, min_value=0, max_value=10**10, decimal_places=8
        )
        label = " ".join(filter(None, [rate.group, *rate_label(self.definition, rate)]))
        field.widget.attrs["aria-label"] = label
        self.fields[name] = field

    def _with_units(self) -> list[rate_tables.Table]:
        """Gives each row of prices a list of units. `unit_fields` says which list each cell goes by."""
        entries = [(rate, self[f"rate_{row.pk}"]) for row, rate in self.stored]
        rate_in = {cell.name: rate for rate, cell in entries}
        general = rate_tables.general_tables(self.definition, entries)
        tables = [*rate_tables.group_tables(self.definition, entries), *general.values()]
        self.unit_fields: dict[str, str] = {}
        for table in tables:
            for place, row in enumerate(table.rows):
                cells = [cell.name for column in row.cells for cell in column]
                rate, name = rate_in[cells[0]], f"unit_of_{cells[0]}"
                if (units := _units_like(rate.unit)) and rate.gross is None:
                    label = " ".join(filter(None, [f"{_('Unit')}:", rate.group, row.name, row.detail]))
                    self.fields[name] = forms.ChoiceField(
                        choices=units,
                        initial=rate.unit,
                        required=False,
                        widget=forms.Select({"aria-label": label}),
                    )
                    self.unit_fields |= dict.fromkeys(cells, name)
                    table.rows[place] = row._replace(unit=self[name])
        return tables

    def _add_unit_and_clause(self, key: str, rate: rates.Rate) -> None:
        name = rate_label(self.definition, rate)[0]
        units = _units_like(rate.unit)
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
        return self._tables

    def price_tables(self) -> list[rate_tables.Table]:
        return [table for table in self._tables if table.groups != [""]]

    def other_tables(self) -> list[rate_tables.Table]:
        return [table for table in self._tables if table.groups == [""]]

    def extra_table(self) -> rate_tables.Table:
        entries = [(rate, self[name]) for name, rate in self.extras.items()]
        return rate_tables.table(self.definition, _("Other rates, if the tariff prints them"), entries)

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
            value = given[name] if name in self.data else row.value
            unit = given.get(self.unit_fields.get(name, "")) or row.unit
            # Compared as text, since 0.1550 is printed otherwise than 0.155.
            if (str(value), unit) != (str(row.value), row.unit):
                row.value, row.unit = value, unit
                row.save()
        for name, rate in self.extras.items():
            if given[name] is not None:
                row_of(Rate, rate.model_copy(update={"value": given[name]}), version=self.version).save()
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
