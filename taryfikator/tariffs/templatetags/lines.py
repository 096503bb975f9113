"""For lines, whether rated just now or stored on a document."""

from decimal import Decimal
from typing import Any

from django import template

from taryfikator.common.numbers import ZERO
from taryfikator.common.translation import show
from taryfikator.tariffs.rating.vocabulary import UNITS

register = template.Library()


@register.filter
def unit(code: str) -> str:
    return show(UNITS[code])


@register.filter
def exact_amount(line: Any) -> Decimal:
    return (line.quantity * line.rate).normalize() + ZERO
