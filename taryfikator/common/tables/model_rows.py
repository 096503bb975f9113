"""Finding, checking and saving a model's row from plain values. A fault is a `Refusal`."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.bulk import new
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.common.tables.sheets import NEW, UNCHANGED, UPDATED

Row = TypeVar("Row", bound=models.Model)


def update_row(row: models.Model, values: Mapping[str, Any]) -> str:
    """Validates and saves the values if they change anything. An empty cell means the field's default."""
    fields = [field for field in row._meta.concrete_fields if field.editable]
    before, adding = [field.value_from_object(row) for field in fields], row._state.adding
    _assign(row, values)
    if not adding and before == [field.value_from_object(row) for field in fields]:
        return UNCHANGED
    try:
        row.full_clean()
    except ValidationError as error:
        raise Refusal("invalid_input", verbatim(" ".join(_errors_by_field(row, error)))) from None
    if not adding and before == [field.value_from_object(row) for field in fields]:
        return UNCHANGED
    row.save()
    return NEW if adding else UPDATED


def checked_row(model: type[Row], values: Mapping[str, Any], **links: models.Model) -> Row:
    """A new row, unsaved. The caller answers for its links, constraints and uniqueness, which would take queries."""
    row = new(model, **links)
    _assign(row, values)
    row.clean_fields(exclude=_may_be_left_out(model) - set(values))
    row.clean()
    return row


@cache
def _may_be_left_out(model: type[models.Model]) -> set[str]:
    fields = model._meta.concrete_fields
    return {
        field.name
        for field in fields
        if field.blank or field.is_relation or field.has_default() or not field.editable
    }


def _assign(row: models.Model, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        field: Any = row._meta.get_field(name)
        if isinstance(field, models.IntegerField) and isinstance(value, Decimal) and value != int(value):
            raise Refusal(
                "invalid_input", verbatim(f"{capfirst(field.verbose_name)}: {_('must be a whole number')}")
            )
        setattr(row, name, field.get_default() if value is None else value)


def _errors_by_field(row: models.Model, error: ValidationError) -> Iterable[str]:
    for name, texts in error.message_dict.items():
        field: Any = None if name == NON_FIELD_ERRORS else row._meta.get_field(name)
        yield from (f"{capfirst(field.verbose_name)}: {text}" if field else text for text in texts)


def named_row(rows: Any, typed: str, **either: Any) -> Any:
    """The one row, of a model or a manager, that matches any of the lookups."""
    manager = getattr(rows, "_default_manager", rows)
    found = manager.filter(models.Q(**either, _connector=models.Q.OR))[:2]
    if len(found) != 1:
        what = manager.model._meta.verbose_name
        raise Refusal("invalid_input", msg("Not found: %(what)s “%(name)s”.", what=what, name=typed))
    return found[0]
