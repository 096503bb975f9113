from decimal import Decimal
from typing import Any

from django import template

from taryfikator.common import translation
from taryfikator.common.countries import POLAND, countries
from taryfikator.common.identifiers import format_account
from taryfikator.common.messages import Message
from taryfikator.common.numbers import trimmed
from taryfikator.common.plain_words import show_plainly

register = template.Library()
register.filter("account", format_account)
register.filter("unsigned", lambda value: abs(value))


@register.filter
def show(message: Any) -> str:
    """A message, or its JSON."""
    if not message:
        return ""
    return show_plainly(message if isinstance(message, Message) else Message.from_json(message))


@register.filter
def number(value: Any) -> str:
    return "" if value in (None, "") else translation.show_number(Decimal(value))


@register.filter
def quantity(value: Any) -> str:
    return "" if value in (None, "") else translation.show_number(trimmed(Decimal(value)))


@register.filter
def with_grosze(price: Any) -> Decimal | None:
    """At least two decimal places. It never rounds."""
    if price in (None, ""):
        return None
    price = Decimal(price)
    return Decimal(f"{price:.2f}") if price.as_tuple().exponent > -2 else price


@register.filter
def money(value: Any) -> str:
    return "" if value in (None, "") else translation.show_money(Decimal(value))


@register.filter
def abroad(country: str) -> str:
    """Its Polish name, or nothing for Poland."""
    return "" if country in ("", POLAND) else countries().get(country, country)
