"""A rule's form, made from the fields of its class."""

import json
from decimal import Decimal
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from django import forms
from django.utils.translation import gettext
from pydantic_core import to_jsonable_python

from taryfikator.common.translation import as_validation_error, show
from taryfikator.tariffs.files.yaml_reader import read_yaml
from taryfikator.tariffs.models import Rule
from taryfikator.tariffs.rating import vocabulary as words
from taryfikator.tariffs.rating.rules import RULES
from taryfikator.tariffs.rating.schema import parse

NAMES = words.RATE_NAMES | words.VOLTAGES | words.DIRECTIONS | words.CYCLES | words.METERINGS | words.PURPOSES


class CodesField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        return (value or "").replace(",", " ").split()


class NestedField(forms.CharField):
    """A table inside a rule, written as in the tariff file."""

    def prepare_value(self, value: Any) -> Any:
        return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value

    def to_python(self, value: Any) -> Any:
        with as_validation_error():
            return read_yaml(value.encode()) if value and value.strip() else None


def _plain(kind: Any) -> Any:
    members = [one for one in get_args(kind) if one is not type(None)]
    if get_origin(kind) is Annotated or (get_origin(kind) in (Union, UnionType) and len(members) == 1):
        return _plain(members[0])
    return kind


def _field(kind: Any, **options: Any) -> forms.Field:
    if get_origin(kind) is Literal:
        named = [(code, show(words.name_of(str(code), NAMES))) for code in get_args(kind)]
        return forms.ChoiceField(choices=[("", "–"), *named], **options)
    if get_origin(kind) is tuple:
        member = _plain(get_args(kind)[0])
        if member in (str, int) or get_origin(member) is Literal:
            return CodesField(**options)
    if kind is Decimal:
        return forms.DecimalField(localize=True, **options)
    plain = {bool: forms.BooleanField, int: forms.IntegerField, str: forms.CharField}
    return plain.get(kind, NestedField)(**options)


class RuleForm(forms.Form):
    def __init__(self, rule: Rule, data: Any = None) -> None:
        super().__init__(data)
        self.rule = rule
        stored = rule.parameters | {"clause": rule.clause}
        for name, field in RULES[rule.rule].model_fields.items():
            if name != "rule":
                key = field.alias or name
                default = None if field.is_required() else to_jsonable_python(field.default)
                label = gettext(field.title) if field.title else name
                self.fields[key] = _field(
                    _plain(field.annotation), label=label, required=False, initial=stored.get(key, default)
                )

    def clean(self) -> None:
        if self.errors:
            return
        given = {name: value for name, value in self.cleaned_data.items() if value not in ("", None)}
        with as_validation_error():
            parsed = parse(RULES[self.rule.rule], given | {"rule": self.rule.rule})
        self.rule.clause = parsed.clause
        self.rule.parameters = parsed.model_dump(mode="json", exclude={"rule", "clause"}, exclude_none=True)
