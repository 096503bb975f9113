from collections.abc import Collection
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from taryfikator.common.api.fields import LARGEST_ID
from taryfikator.common.text import fold


def check_parameters(request: Request, known: Collection[str]) -> None:
    """A misspelt or empty filter would otherwise give every row."""
    errors = {}
    for name, values in request.query_params.lists():
        if name not in known:
            errors[name] = [_("This call takes no such parameter.")]
        elif len(values) > 1 or not values[0].strip():
            errors[name] = [_("Give it one value.")]
    if errors:
        raise serializers.ValidationError(errors)


@extend_schema_field({"type": "integer", "minimum": 1, "maximum": LARGEST_ID})
class IdFilter(django_filters.Filter):
    """Unlike a choice of rows, it does not tell whether another's row exists."""

    field_class = forms.IntegerField

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, min_value=1, max_value=LARGEST_ID, **options)


class DayFilter(django_filters.DateFilter):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, input_formats=["%Y-%m-%d"], **options)


@extend_schema_field(bool)
class FlagFilter(django_filters.TypedChoiceFilter):
    """The usual one takes a misspelt value for no filter."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(*arguments, choices=choices, coerce=lambda text: text == "true", **options)


class SearchFilter(django_filters.CharFilter):
    def __init__(self, what: str) -> None:
        super().__init__(max_length=200, help_text=f"Words of {what}. Case and diacritics do not matter.")

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        for word in fold(value or "").split():
            rows = rows.filter(search_text__contains=word)
        return rows
