"""A row's value under a column's or a field's name: for a page, and for a spreadsheet."""

from datetime import date, datetime
from decimal import Decimal
from html import unescape
from typing import Any

from django.contrib import admin
from django.contrib.admin.utils import display_for_field, display_for_value, label_for_field, lookup_field
from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.fields import MoneyField, QuantityField
from taryfikator.common.messages import Message
from taryfikator.common.numbers import trimmed
from taryfikator.common.translation import show, show_money, show_number

Owner = admin.options.BaseModelAdmin


def label_of(name: Any, owner: Any) -> str:
    return capfirst(str(label_for_field(name, owner.model, owner)))


def looked_up(name: Any, row: models.Model, owner: Owner) -> tuple[Any, Any]:
    """The model's field, if the name is one, and the value."""
    try:
        field, _source, value = lookup_field(name, row, owner)
    except ObjectDoesNotExist:
        return None, None
    return field, trimmed(value) if isinstance(field, QuantityField) and value is not None else value


def as_text(field: Any, value: Any) -> str:
    if value is None or value in ("", [], {}):
        return ""
    if isinstance(value, list):
        return ", ".join(as_text(None, one) for one in value)
    if getattr(field, "flatchoices", None):
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Message):
        return show(value)
    if isinstance(value, Decimal):
        return show_money(value) if isinstance(field, MoneyField) else show_number(value)
    if isinstance(value, models.Manager):
        return ", ".join(map(str, value.all()))
    if isinstance(value, str | int):
        return value if isinstance(value, str) else str(value)
    return display_for_field(value, field, "") if field else display_for_value(value, "")


def as_cell(name: Any, row: models.Model, owner: Owner) -> str | int | Decimal | date | None:
    """Amounts and days stay numbers and dates, so that a spreadsheet can sum and sort them."""
    if money_field := getattr(name, "money_field", None):
        return getattr(row, money_field)
    field, value = looked_up(name, row, owner)
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    is_number = isinstance(value, Decimal | int) and not isinstance(value, bool)
    if (is_number or isinstance(value, date)) and not getattr(field, "flatchoices", None):
        return value
    text = as_text(field, value)
    return unescape(strip_tags(text.replace("<br>", " "))) if isinstance(text, SafeString) else text
