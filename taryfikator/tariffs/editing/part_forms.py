"""The form of each part of a draft. Whatever names another part is chosen from a list."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import DateField
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from taryfikator.common.translation import as_validation_error, choices, show
from taryfikator.tariffs import models
from taryfikator.tariffs.definitions import definition_of, rate_of
from taryfikator.tariffs.editing.conditions import condition_fields, conditions_from, ticks
from taryfikator.tariffs.editing.rule_forms import RuleForm
from taryfikator.tariffs.figures.adding import already_given, twin_of
from taryfikator.tariffs.presenting.forms import DayField
from taryfikator.tariffs.presenting.rules import charge_names, zone_names
from taryfikator.tariffs.presenting.words import own_names
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.vocabulary import CYCLES, DAY_NAMES, RATE_NAMES, YES_NO, ZONES

HEADING = ("name", "valid_from", "valid_to", "gross_prices", "clock", "other_cycles_by_contract", "example")
HELP = {
    "hours": _("Whole hours, such as 6-13, 15-22."),
    "months": _("None ticked means all year."),
    "weekdays": _("A weekday includes its holidays, except in the hours of a window that names holidays."),
    "value": _("Leave it empty if it is known to be missing."),
}


class ValueForm(forms.ModelForm):
    """A rate or a statutory figure, with a field for each condition."""

    field_order = ["charge", "group", "zone", "value", "unit", "clause", "valid_from", "valid_to", "gross"]

    def __init__(self, *args: Any, names: Mapping[str, Mapping[str, str]] = {}, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "charge" in self.fields:
            offered = (
                {"": "–"} | {self.instance.charge: self.instance.charge or "–"} | dict(choices(RATE_NAMES))
            )
            self.fields["charge"].widget = forms.Select(choices=list(offered.items()))
            self.fields.update(condition_fields(self.instance.when, names))

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        self.instance.when = conditions_from(self.cleaned_data)
        given = {name: value for name, value in self.cleaned_data.items() if not name.startswith("if_")}
        with as_validation_error():
            rate_of(type(self.instance)(when=self.instance.when, **given))


class FigureForm(ValueForm):
    is_correction = forms.BooleanField(
        label=_("This corrects a wrong figure, also for the days already billed"),
        required=False,
        help_text=_("Invoices that used it are flagged for correction."),
    )

    def clean(self) -> None:
        stored = rate_of(self.instance) if self.instance.pk else None
        is_correction = self.cleaned_data.pop("is_correction", False)
        super().clean()
        if self.errors:
            return
        given = {name: value for name, value in self.cleaned_data.items() if not name.startswith("if_")}
        figure = rate_of(
            models.StatutoryFigure(when=self.instance.when, example=self.instance.example, **given)
        )
        others = models.StatutoryFigure.objects.filter(charge=figure.charge).exclude(pk=self.instance.pk)
        if twin := twin_of(figure, map(rate_of, others)):
            raise forms.ValidationError(show(already_given(twin).message))
        if stored and _alters_the_past(stored, figure) and not is_correction:
            text = _(
                "Invoices may have used this figure. For a new year or a new value, add a row on the year's page. "
                "If this one is wrong, tick the box."
            )
            self.add_error("is_correction", text)


def _alters_the_past(stored: Rate, changed: Rate) -> bool:
    billed = ("charge", "zone", "when", "value", "unit", "valid_from", "valid_to")
    has_begun = (stored.valid_from or date.min) <= timezone.localdate()
    return has_begun and any(getattr(stored, name) != getattr(changed, name) for name in billed)


# The admin lays out only the fields that a form's class declares.
FigureForm.declared_fields.update(condition_fields())


def form_for(version: models.TariffVersion, row: Any, data: Any) -> Any:
    definition = definition_of(version)
    if isinstance(row, models.Rule):
        return RuleForm(definition, row, data)
    fields = [field for field in row._meta.fields if field.name not in ("id", "version", "when")]
    kind: Any = forms.modelform_factory(
        type(row),
        ValueForm if isinstance(row, models.Rate) else forms.ModelForm,
        fields=HEADING if row is version else [field.name for field in fields],
        field_classes={field.name: DayField for field in fields if isinstance(field, DateField)},
    )
    extra = {"names": own_names(definition)} if isinstance(row, models.Rate) else {}
    form = kind(data, instance=row, label_suffix="", **extra)
    groups, zones = {group.code: group.code for group in definition.groups}, zone_names(definition)
    lists = {
        "group": (_("all groups"), groups),
        "single_zone_group": ("–", groups),
        "zone": (_("every zone") if isinstance(row, models.Rate) else "–", zones),
        "otherwise": ("–", zones),
        "calendar": (_("one zone all day"), {one.code: one.code for one in definition.calendars}),
    }
    for name, field in form.fields.items():
        if name == "calendar" and isinstance(row, models.ZoneWindow):
            form.fields[name] = forms.ModelChoiceField(version.calendars.all(), label=_("zone calendar"))
        elif name in lists:
            empty, offered = lists[name]
            field.widget = forms.Select(choices=[("", empty), *offered.items()])
        elif name == "charge":
            field.widget.choices = list((dict(field.widget.choices) | charge_names(definition)).items())
        elif name == "gross":
            field.widget.choices = [("unknown", _("as the version's other prices")), *choices(YES_NO)]
        elif name == "months":
            form.fields[name] = ticks(
                field.label, list(MONTHS.items()), coerce=int, required=isinstance(row, models.Season)
            )
        elif name == "weekdays":
            form.fields[name] = ticks(field.label, choices(DAY_NAMES))
        elif name == "cycles":
            form.fields[name] = ticks(field.label, choices(CYCLES))
        if name in HELP and not isinstance(row, models.Season):
            form.fields[name].help_text = HELP[name]
    return form


class ZoneNamesForm(forms.Form):
    """A name for each zone that the version uses, and room for one more zone of its own."""

    def __init__(self, version: models.TariffVersion, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        used = [zone for calendar in definition_of(version).calendars for zone in calendar.zones]
        self.zones = list(dict.fromkeys([*used, *version.zone_names]))
        for zone in self.zones:
            self.fields[f"name_{zone}"] = forms.CharField(
                label=show(ZONES[zone]) if zone in ZONES else zone,
                initial=version.zone_names.get(zone),
                max_length=250,
                required=False,
            )
        self.fields["code"] = forms.SlugField(label=_("Code of a new zone"), max_length=40, required=False)
        self.fields["name"] = forms.CharField(label=_("Name of the new zone"), max_length=250, required=False)

    def clean(self) -> None:
        given = self.cleaned_data
        if not self.errors and bool(given["code"]) != bool(given["name"]):
            raise forms.ValidationError(_("A new zone needs both a code and a name."))

    @property
    def names(self) -> dict[str, str]:
        given = self.cleaned_data
        names = {zone: given[f"name_{zone}"] for zone in self.zones} | {given["code"]: given["name"]}
        return {zone: name for zone, name in names.items() if name}
