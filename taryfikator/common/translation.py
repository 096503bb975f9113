"""Messages and numbers in the active language."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.formats import date_format
from django.utils.functional import lazy
from django.utils.translation import get_language, gettext

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.numbers import NO_BREAK_SPACE, format_number


def is_polish() -> bool:
    return (get_language() or "pl").startswith("pl")


def show(message: Message) -> str:
    return message.render(gettext, polish=is_polish())


show_lazily = lazy(show, str)


def choices(names: Mapping[str, Message]) -> list[tuple[str, Any]]:
    return [(code, show_lazily(name)) for code, name in names.items()]


def show_number(value: Decimal | int) -> str:
    return format_number(value, polish=is_polish())


def show_money(amount: Decimal) -> str:
    return f"{show_number(amount)}{NO_BREAK_SPACE}zł"


def show_value(value: Any) -> str:
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, Decimal):
        return show_number(value)
    return date_format(value) if isinstance(value, date) else "" if value is None else str(value)


@contextmanager
def as_validation_error(field: str | None = None) -> Iterator[None]:
    """Lets a form show a refusal from the domain."""
    try:
        yield
    except Refusal as refusal:
        text = show(refusal.message)
        raise ValidationError({field: text} if field else text) from None
