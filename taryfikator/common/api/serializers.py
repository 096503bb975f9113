from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.settings import api_settings

from taryfikator.common.api.fields import Day, Number, Words, has_its_type
from taryfikator.common.fields import MessageField, PrintedNumberField, ScaledField


class Strict(serializers.Serializer):
    """Refuses a field that it does not take: a misspelt one would otherwise be lost without a word."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict):
            return super().to_internal_value(data)
        errors: dict[str, Any] = {}
        for name, value in data.items():
            if name not in self.fields or self.fields[name].read_only:
                errors[name] = [_("This call takes no such field.")]
            elif not has_its_type(self.fields[name], value):
                errors[name] = [_("This is the wrong type of value for the field.")]
        try:
            values = super().to_internal_value({name: data[name] for name in data if name not in errors})
        except serializers.ValidationError as error:
            raise serializers.ValidationError(serializers.as_serializer_error(error) | errors) from None
        if errors:
            raise serializers.ValidationError(errors)
        return values


class Row(Strict, serializers.ModelSerializer):
    """A model's row. The model itself validates it, as it does in the admin."""

    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        models.DateField: Day,
        PrintedNumberField: Number,
        ScaledField: Number,
        MessageField: Words,
    }

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        if kind in (Number, Words):
            options = {
                name: options[name] for name in options if name in ("required", "allow_null", "help_text")
            }
            options |= {"allow_null": model_field.blank} if kind is Words else {}
        if kind is serializers.ChoiceField and model_field.null:
            options.pop("allow_blank", None)
        if isinstance(model_field, models.PositiveSmallIntegerField) and kind is serializers.IntegerField:
            # SQLite would take more than PostgreSQL does.
            options["max_value"] = min(options["max_value"], 2**15 - 1)
        return kind, options

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, field_names: Any, declared_fields: Any, extra_kwargs: Any) -> Any:
        return extra_kwargs, {}

    def create(self, validated_data: dict[str, Any]) -> Any:
        return self.update(self.Meta.model(), validated_data)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        try:
            return save_checked(instance, validated_data)
        except serializers.ValidationError as error:
            names = {field.source: name for name, field in self.fields.items()}
            errors = serializers.as_serializer_error(error)
            raise serializers.ValidationError(
                {names.get(name, name): errors[name] for name in errors}
            ) from None


def save_checked(row: Any, values: dict[str, Any]) -> Any:
    """A change that changes nothing leaves no trace in the history."""
    fields = [field for field in row._meta.concrete_fields if field.editable]
    before = [field.value_from_object(row) for field in fields]
    for name, value in values.items():
        setattr(row, name, value)
    try:
        row.full_clean()
    except ValidationError as error:
        errors = error.message_dict
        if NON_FIELD_ERRORS in errors:
            errors[api_settings.NON_FIELD_ERRORS_KEY] = errors.pop(NON_FIELD_ERRORS)
        raise serializers.ValidationError(errors) from None
    if row._state.adding or before != [field.value_from_object(row) for field in fields]:
        row.save()
    return row


@contextmanager
def errors_under(name: str, position: int) -> Iterator[None]:
    try:
        yield
    except serializers.ValidationError as error:
        raise serializers.ValidationError({name: {str(position): error.detail}}) from None
