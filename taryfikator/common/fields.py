"""Model fields that keep numbers exact on both databases, and one for messages."""

import json
from decimal import Decimal, InvalidOperation
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.forms import NumberField
from taryfikator.common.messages import Message


class ScaledField(models.DecimalField):
    """A Decimal stored as a whole number of its smallest unit, because SQLite sums decimals as floats."""

    places: int

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"max_digits": 18, "decimal_places": self.places})

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        del kwargs["max_digits"], kwargs["decimal_places"]
        return name, path, args, kwargs

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        if value is None or hasattr(value, "as_sql"):
            return value
        return self.in_smallest_units(value)

    def in_smallest_units(self, value: Any) -> int:
        scaled = Decimal(value).scaleb(self.places)
        if scaled != (whole := int(scaled)):
            raise ValueError(f"{value} has more than {self.places} decimal places")
        return whole

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(value).scaleb(-self.places)


class MoneyField(ScaledField):
    places = 2


class QuantityField(ScaledField):
    places = 6


class PrintedNumberField(models.Field):
    """A Decimal stored as text, so that it keeps its digits: 0.1550 stays 0.1550. SQL cannot sum or sort it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"max_length": 40})

    def deconstruct(self) -> Any:
        name, path, args, kwargs = super().deconstruct()
        del kwargs["max_length"]
        return name, path, args, kwargs

    _pyi_private_set_type: Decimal | int | str
    _pyi_private_get_type: Decimal
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "CharField"

    def to_python(self, value: Any) -> Decimal | None:
        if value is None or value == "":
            return None
        try:
            return Decimal(str(value))
        except InvalidOperation:
            raise ValidationError(_("Enter a number.")) from None

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        number = self.to_python(value)
        return None if number is None else f"{number:f}"

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        limits = {"min_value": 0, "max_value": 10**10, "decimal_places": 8, "localize": True}
        return super().formfield(**{"form_class": NumberField, **limits, **kwargs})


class MessageField(models.Field):
    """A `Message`, to be shown in the reader's language."""

    _pyi_private_set_type: Any
    _pyi_private_get_type: Any

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Message | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Any:
        return Message.from_json(json.loads(value)) if value and isinstance(value, str) else value or None

    def get_prep_value(self, value: Any) -> str:
        if isinstance(value, Message):
            return json.dumps(value.to_json(), ensure_ascii=False, separators=(",", ":"))
        return value or ""

    def value_to_string(self, obj: models.Model) -> str:
        return self.get_prep_value(self.value_from_object(obj))
