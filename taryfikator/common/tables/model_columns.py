"""A model's fields as a table's columns, on the way in and out."""

from typing import Any

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.tables.cells import to_bool, to_code, to_date, to_number
from taryfikator.common.tables.reading import Column, one_of


def column_for(model: type[models.Model], name: str, **overrides: Any) -> Column:
    field: Any = model._meta.get_field(name)
    parse: Any = to_code
    hint, choices = field.help_text, [(str(code), label) for code, label in field.choices or ()]
    if field.choices:
        parse, hint = one_of(field.choices), ", ".join(str(label) for _, label in field.choices)
    elif isinstance(field, models.BooleanField):
        parse, hint, choices = to_bool, _("yes or no"), [("1", _("yes")), ("0", _("no"))]
    elif isinstance(field, models.DateField):
        parse = to_date
    elif isinstance(field, models.DecimalField | models.IntegerField | PrintedNumberField):
        parse = to_number
    usual = {"key": name, "label": capfirst(field.verbose_name), "parse": parse, "hint": hint}
    return Column(**usual | {"choices": choices} | overrides)


def labelled(row: models.Model) -> dict[str, Any]:
    """The row's values, with choices by their labels."""
    values = {}
    for field in row._meta.concrete_fields:
        value = field.value_from_object(row)
        values[field.name] = str(dict(field.flatchoices).get(value, value or "")) if field.choices else value
    return values
