"""The forms that add statutory figures."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField, PlainDayField
from taryfikator.common.translation import as_validation_error, choices, show, show_number
from taryfikator.tariffs.editing.conditions import ticks
from taryfikator.tariffs.figures.needs import Need, Standing, year_of
from taryfikator.tariffs.files.yaml_reader import MOST_BYTES
from taryfikator.tariffs.models import ZoneWindow
from taryfikator.tariffs.rating.calendars import Times
from taryfikator.tariffs.rating.rates import Figure, Rate
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, DAY_NAMES, KWH_IN, QUALITY, VOLTAGES, ZONES

# A slip of the unit or the comma is at least tenfold.
FAR = 5
ENERGY_UNITS = [(unit, f"zł/{unit}") for unit in KWH_IN]


def _value_field(**options: Any) -> NumberField:
    return NumberField(min_value=0, max_value=10**6, decimal_places=8, **options)


def _source_field(**options: Any) -> forms.CharField:
    help_text = _("Where it was announced. Invoices cite it.")
    return forms.CharField(label=capfirst(_("source")), max_length=100, help_text=help_text, **options)


def _is_far(value: Decimal, unit: str, previous: Rate | None) -> bool:
    if not (previous and previous.value and value):
        return False
    ratio = value * KWH_IN.get(previous.unit, 1) / KWH_IN.get(unit, 1) / previous.value
    return not 1 / FAR <= ratio <= FAR


class Confirming(forms.Form):
    """A value far from the last one is stored only when the clerk says that it is right."""

    sure = forms.BooleanField(label=_("The marked values are right as typed"), required=False)
    asks = False

    def doubt(self, name: str, value: Decimal, unit: str, previous: Rate | None) -> None:
        if previous and _is_far(value, unit, previous):
            self.asks = True
            if not self.cleaned_data.get("sure"):
                text = _("This is far from the last value, %(value)s. Check the unit and the comma.")
                self.add_error(name, text % {"value": show_number(previous.price)})


class YearForm(Confirming):
    """A value and its source for each need. Those that are met are not shown, but a stale page may send them."""

    def __init__(self, standings: Sequence[Standing], data: Any = None) -> None:
        super().__init__(data)
        self.standings = [one for one in standings if not one.need.in_zones]
        self.figures: list[Figure] = []
        for need, *_others in self.standings:
            name = show(need.name)
            self.fields[need.key] = _value_field(required=False)
            self.fields[need.key].widget.attrs["aria-label"] = name
            self.fields[f"{need.key}_source"] = source = _source_field(required=False)
            source.widget.attrs.update({"aria-label": f"{source.label}: {name}", "placeholder": source.label})
            source.help_text = ""

    def fields_of(self, need: Need) -> tuple[forms.BoundField, forms.BoundField]:
        return self[need.key], self[f"{need.key}_source"]

    def clean(self) -> None:
        for standing in self.standings:
            need = standing.need
            if (value := self.cleaned_data.get(need.key)) is None:
                continue
            example = next((row for row in standing.rows if row.example), None)
            self.doubt(need.key, value, need.unit, standing.previous or example)
            source = self.cleaned_data.get(f"{need.key}_source") or f"{show(need.where)}"
            with as_validation_error(need.key):
                days = standing.gaps or [need.days]
                self.figures += [need.figure(one, value=value, clause=source) for one in days]


class SuccessorForm(Confirming):
    """A figure's new value from a later day."""

    value = _value_field(label=capfirst(_("value")))
    valid_from = PlainDayField(label=capfirst(_("valid from")))
    valid_to = PlainDayField(label=capfirst(_("valid to")), required=False)
    clause = _source_field()
    field_order = ["value", "valid_from", "valid_to", "clause"]

    def __init__(self, previous: Rate, data: Any = None) -> None:
        super().__init__(data, initial={"valid_to": previous.valid_to})
        self.previous = previous

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        if given["valid_from"] <= (self.previous.valid_from or date.min):
            self.add_error("valid_from", _("It must start later than the figure that it follows."))
            return
        if self.previous.valid_to and not given["valid_to"]:
            self.add_error("valid_to", _("This figure is set for a time. Give its last day."))
            return
        new = {name: given[name] for name in self.field_order}
        with as_validation_error():
            self.figure = parse(Figure, dict(self.previous) | new | {"unconfirmed": False, "example": False})
        self.doubt("value", given["value"], self.previous.unit, self.previous)


class SeasonForm(forms.Form):
    """What the zones of one season share."""

    valid_from = PlainDayField(label=capfirst(_("valid from")))
    valid_to = PlainDayField(label=capfirst(_("valid to")))
    unit = forms.ChoiceField(label=_("Unit"), choices=ENERGY_UNITS)
    voltage = ticks(_("Only for voltage"), choices(VOLTAGES), help_text=_("None ticked means all."))
    clause = _source_field()

    def __init__(self, year: int, first_day: date | None, data: Any = None) -> None:
        days = year_of(year)
        super().__init__(data, initial={"valid_from": first_day or days.start, "valid_to": days.end})


class ZoneForm(forms.Form):
    zone = forms.ChoiceField(
        label=_("Zone"), choices=[("", "–"), *(one for one in choices(ZONES) if one[0] != ALL_DAY)]
    )
    value = _value_field(label=capfirst(_("rate")))
    hours = forms.CharField(label=capfirst(_("hours")), max_length=100, required=False)
    days = forms.ChoiceField(
        label=capfirst(_("days")), choices=[*ZoneWindow.Days.choices, *choices(DAY_NAMES)], initial="all"
    )

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("hours") and "days" in given:
            with as_validation_error("hours"):
                given["times"] = parse(Times, {"hours": given["hours"], "days": given["days"]})


class BaseZoneFormSet(forms.BaseFormSet):
    def clean(self) -> None:
        if any(self.errors):
            return
        rows = [form.cleaned_data for form in self.forms if form.cleaned_data]
        self.values = {row["zone"]: row["value"] for row in rows}
        if len(self.values) < 2:
            raise forms.ValidationError(_("Give at least two zones."))
        if any(row["value"] != self.values[row["zone"]] for row in rows):
            raise forms.ValidationError(_("A zone has one rate in a season, however many rows it takes."))
        self.windows = {
            zone: [row["times"] for row in rows if row["zone"] == zone and "times" in row]
            for zone in self.values
        }

    def figures(self, season: dict[str, Any]) -> list[Figure]:
        shared = {name: season[name] for name in ("valid_from", "valid_to", "unit", "clause")}
        shared |= {"charge": QUALITY, "when": {"voltage": season["voltage"]} if season["voltage"] else {}}
        return [
            parse(Figure, shared | {"zone": zone, "value": value, "windows": self.windows[zone]})
            for zone, value in self.values.items()
        ]


ZoneFormSet = forms.formset_factory(ZoneForm, BaseZoneFormSet, extra=6, max_num=24, validate_max=True)


class FileForm(forms.Form):
    file = forms.FileField(label=_("File"))

    def content(self) -> bytes:
        """One byte over the limit is enough for the reader to refuse it."""
        return self.cleaned_data["file"].read(MOST_BYTES + 1)
