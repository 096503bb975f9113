"""Fields that take only their own JSON type, and keep numbers exact."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from taryfikator.common.messages import Message
from taryfikator.common.tables.cells import YEARS
from taryfikator.common.translation import show

LARGEST_ID = 2**63 - 1


class Number(serializers.Field):
    """A decimal string that keeps its digits. A JSON number is taken too, since the parser reads it exactly."""

    default_error_messages = {
        "invalid": _("Give a number from %(least)s to %(most)s, with up to %(places)s digits after a point.")
    }

    def __init__(self, *, places: int = 8, least: Any = 0, most: Any = 10**10, **options: Any) -> None:
        super().__init__(**options)
        self.places, self.least, self.most = places, Decimal(least), Decimal(most)

    @property
    def pattern(self) -> str:
        return (
            rf"^{'-?' * (self.least < 0)}[0-9]{{1,{len(str(int(self.most)))}}}(\.[0-9]{{1,{self.places}}})?$"
        )

    def to_internal_value(self, data: Any) -> Decimal:
        if type(data) in (int, Decimal) or (isinstance(data, str) and re.fullmatch(self.pattern, data)):
            number = Decimal(data)
            if self.least <= number <= self.most and number == (rounded := round(number, self.places)):
                kept = number if -self.places <= int(number.as_tuple().exponent) <= 0 else rounded
                return kept or abs(kept)
        raise serializers.ValidationError(self.error_messages["invalid"] % vars(self))

    def to_representation(self, value: Any) -> str:
        return f"{Decimal(value):f}"


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        if not (isinstance(value, str) and re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", value)):
            self.fail("invalid", format="YYYY-MM-DD")
        return within_era(super().to_internal_value(value))


def within_era(moment: Any) -> Any:
    if moment.year not in YEARS:
        text = _("The year must be from %(first)s to %(last)s.")
        raise serializers.ValidationError(text % {"first": YEARS[0], "last": YEARS[-1]})
    return moment


class Words(serializers.CharField):
    """A stored `Message`, in the caller's language."""

    def to_representation(self, value: Message) -> str:
        return show(value)

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"read_only": True} | options)


class Slug(serializers.SlugRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="slug", **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.SlugField().run_validation(data))


def has_its_type(field: serializers.Field, value: Any) -> bool:
    """Left alone, the framework reads "no" as false, 12 as a name, and 1.5 or "" as a row's id."""
    if value is None:
        return True
    if isinstance(field, serializers.ManyRelatedField | serializers.ListField):
        child = field.child if isinstance(field, serializers.ListField) else field.child_relation
        return isinstance(value, list) and all(has_its_type(child, one) for one in value)
    if isinstance(field, serializers.BooleanField):
        return isinstance(value, bool)
    if isinstance(field, serializers.IntegerField | serializers.PrimaryKeyRelatedField):
        return type(value) is int and abs(value) <= LARGEST_ID
    if isinstance(field, serializers.ChoiceField):
        return type(value) in {type(choice) for choice in field.choices}
    if isinstance(field, Slug):
        return isinstance(value, str) and value != ""
    return isinstance(value, str) or not isinstance(field, serializers.CharField)
