"""Adding, changing and removing one part of a draft. A change that would break the draft is refused."""

from typing import Any

from django import forms
from django.db import transaction
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.translation import choices
from taryfikator.tariffs import models
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.editing.forms import ValueForm
from taryfikator.tariffs.editing.rule_forms import RuleForm
from taryfikator.tariffs.editing.workflow import locked
from taryfikator.tariffs.rating.vocabulary import CYCLES

PARTS: dict[str, Any] = {
    "seasons": models.Season,
    "price-sets": models.PriceSet,
    "calendars": models.ZoneCalendar,
    "hours": models.ZoneWindow,
    "groups": models.Group,
    "rules": models.Rule,
    "rates": models.Rate,
}
HEADING = ("name", "valid_from", "valid_to", "gross_prices", "clock", "other_cycles_by_contract", "example")


def rows_of(version: models.TariffVersion, model: Any) -> Any:
    return model.objects.filter(**{"calendar__version" if model is models.ZoneWindow else "version": version})


def form_for(version: models.TariffVersion, row: Any, data: Any) -> Any:
    if isinstance(row, models.Rule):
        return RuleForm(row, data)
    names = [field.name for field in row._meta.fields if field.name not in ("id", "version", "when")]
    base = ValueForm if isinstance(row, models.Rate) else forms.ModelForm
    form = forms.modelform_factory(type(row), base, fields=HEADING if row is version else names)(
        data, instance=row
    )
    ticks: dict[str, Any] = {"required": False, "widget": forms.CheckboxSelectMultiple}
    if "months" in form.fields:
        form.fields["months"] = forms.TypedMultipleChoiceField(
            label=_("months"), choices=list(MONTHS.items()), coerce=int, **ticks
        )
    if "cycles" in form.fields:
        form.fields["cycles"] = forms.MultipleChoiceField(
            label=_("billing cycles"), choices=choices(CYCLES), **ticks
        )
    if isinstance(row, models.ZoneWindow):
        form.fields["calendar"] = forms.ModelChoiceField(version.calendars.all(), label=_("zone calendar"))
    return form


@transaction.atomic
def store(*, version_id: int, row: Any, remove: bool = False) -> None:
    version = locked(version_id, models.TariffVersion.Status.DRAFT)
    if remove:
        row.delete()
    else:
        if hasattr(row, "code") and rows_of(version, type(row)).filter(code=row.code).exclude(pk=row.pk):
            raise Refusal("invalid_input", msg("%(value)s is listed twice", value=row.code))
        if isinstance(row, models.Rule) and not row.pk:
            row.position = 10 + max(version.rules.values_list("position", flat=True), default=0)
        row.save()
    definition_of(models.TariffVersion.objects.get(pk=version_id))
