"""A rule's form, made from the fields of its class."""

from decimal import Decimal
from typing import Any, get_origin

from django import forms
from django.utils.translation import gettext as _
from pydantic_core import to_jsonable_python

from taryfikator.common.admin.forms import NumberField
from taryfikator.common.translation import as_validation_error
from taryfikator.tariffs.editing.conditions import condition_fields, conditions_from, ticks
from taryfikator.tariffs.models import Rule
from taryfikator.tariffs.presenting.rules import Parameter, parameters_of
from taryfikator.tariffs.presenting.words import own_names
from taryfikator.tariffs.rating.rules import RULES
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.tariff import Version


def _field(parameter: Parameter, value: Any, required: bool) -> forms.Field:
    options = {"initial": value, "required": required}
    if parameter.choices is not None:
        # What is stored comes first: it may be the tariff's own code, and a list keeps its order.
        stored = (value or ()) if parameter.many else filter(None, [value])
        offered = list(({code: code for code in stored} | parameter.choices).items())
        if parameter.many:
            return ticks(parameter.label, offered, **options)
        return forms.ChoiceField(label=parameter.label, choices=[("", "–"), *offered], **options)
    if parameter.kind is Decimal:
        options["initial"] = None if value is None else Decimal(value)
        return NumberField(label=parameter.label, **options)
    if parameter.kind is bool:
        return forms.BooleanField(label=parameter.label, initial=value, required=False)
    return {int: forms.IntegerField, str: forms.CharField}[parameter.kind](label=parameter.label, **options)


class RuleForm(forms.Form):
    def __init__(self, version: Version, rule: Rule, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.rule, self.kind, self.conditions = rule, RULES[rule.rule], ""
        self.fields["clause"] = forms.CharField(
            label=_("point of the tariff"), max_length=100, initial=rule.clause
        )
        for parameter in parameters_of(self.kind, version):
            declared = self.kind.model_fields[parameter.name]
            default = None if declared.is_required() else to_jsonable_python(declared.default)
            value = rule.parameters.get(parameter.name, default)
            if get_origin(parameter.kind) is dict:
                self.conditions = parameter.name
                self.fields.update(condition_fields(value or {}, own_names(version)))
            else:
                needed = declared.is_required() or (
                    default is not None and not parameter.many and default != ""
                )
                self.fields[parameter.name] = _field(parameter, value, needed)
            if parameter.name == "charge" and declared.is_required():
                self.fields["charge"].required = False
                self.fields["new_charge"] = forms.SlugField(
                    label=_("Or a charge that is not in the list"),
                    max_length=40,
                    required=False,
                    help_text=_(
                        "One word with no Polish letters, such as Eksploatacja. Invoices show it as typed."
                    ),
                )

    def clean(self) -> None:
        if "new_charge" in self.cleaned_data and "charge" in self.cleaned_data:
            self.cleaned_data["charge"] = self.cleaned_data["new_charge"] or self.cleaned_data["charge"]
            if not self.cleaned_data["charge"]:
                self.add_error("charge", self.fields["charge"].error_messages["required"])
        if self.errors:
            return
        given = {
            name: value
            for name, value in self.cleaned_data.items()
            if name in self.kind.model_fields and value not in ("", None)
        }
        if self.conditions:
            given[self.conditions] = conditions_from(self.cleaned_data)
        with as_validation_error():
            parsed = parse(self.kind, given | {"rule": self.rule.rule})
        self.rule.clause = parsed.clause
        self.rule.parameters = parsed.model_dump(mode="json", exclude={"rule", "clause"}, exclude_none=True)
