"""Conditions as form fields: ticks for a fact's values, and limits for a number."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.text import format_lazy

from taryfikator.common.admin.forms import NumberField
from taryfikator.common.translation import choices, show_lazily
from taryfikator.tariffs.rating.conditions import NUMERIC_FACTS
from taryfikator.tariffs.rating.vocabulary import FACTS

LIMITS = {"from": "≥", "above": ">", "up_to": "≤", "below": "<"}
PLAIN_VALUES = {
    "phases": ("1", "3"),
    "capacity_class": ("K1", "K2", "K3", "K4"),
    "connection_group": ("I", "II", "III", "IV", "V", "VI"),
}


def ticks(label: Any, offered: Any, **options: Any) -> forms.Field:
    return forms.TypedMultipleChoiceField(
        label=label, choices=offered, widget=forms.CheckboxSelectMultiple, **{"required": False} | options
    )


def condition_fields(
    stored: Mapping[str, Any] = {}, own_names: Mapping[str, Mapping[str, str]] = {}
) -> dict[str, forms.Field]:
    """`own_names` has the values that a version defines, such as its seasons."""
    fields: dict[str, forms.Field] = {}
    for fact, (name, values) in FACTS.items():
        label, condition = show_lazily(name), stored.get(fact)
        if fact in NUMERIC_FACTS:
            for limit, sign in LIMITS.items():
                value = (condition or {}).get(limit)
                fields[f"if_{fact}_{limit}"] = NumberField(
                    label=format_lazy("{} {}", label, sign),
                    required=False,
                    initial=None if value is None else Decimal(value),
                )
        elif values or fact in own_names or fact in PLAIN_VALUES:
            offered = {code: code for code in (*PLAIN_VALUES.get(fact, ()), *(condition or ()))}
            offered |= dict(choices(values)) | dict(own_names.get(fact, {}))
            if offered:
                fields[f"if_{fact}"] = ticks(label, list(offered.items()), initial=condition)
        else:
            fields[f"if_{fact}"] = forms.CharField(
                label=label, required=False, initial=", ".join(condition or ())
            )
    return fields


def conditions_from(cleaned: Mapping[str, Any]) -> dict[str, Any]:
    conditions = {}
    for fact in FACTS:
        condition = cleaned.get(f"if_{fact}")
        if fact in NUMERIC_FACTS:
            limits = {limit: cleaned.get(f"if_{fact}_{limit}") for limit in LIMITS}
            condition = {limit: f"{value:f}" for limit, value in limits.items() if value is not None}
        elif isinstance(condition, str):
            condition = condition.replace(",", " ").split()
        if condition:
            conditions[fact] = condition
    return conditions


def sections(form: forms.BaseForm) -> dict[str, Any]:
    """A form's own fields, then each fact's fields: those in use, and the many others, which a page folds away."""
    by_fact = [
        [
            form[name]
            for name in (f"if_{fact}", *(f"if_{fact}_{limit}" for limit in LIMITS))
            if name in form.fields
        ]
        for fact in FACTS
    ]
    used = [fields for fields in by_fact if any(field.value() not in (None, "", []) for field in fields)]
    return {
        "main": [field for field in form if not field.name.startswith("if_")],
        "used": used,
        "unused": [fields for fields in by_fact if fields and fields not in used],
    }
