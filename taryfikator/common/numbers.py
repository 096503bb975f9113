"""Exact rounding and the spelling of numbers."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import TypeVar

Exact = int | Decimal | Fraction
Key = TypeVar("Key")

ZERO = Decimal("0.00")
GROSZ = Decimal("0.01")
# Wide enough that no product of a quantity and a rate is rounded.
EXACT = Context(prec=80)
NO_BREAK_SPACE = "\u00a0"


def round_whole(value: Exact) -> int:
    """Rounds half away from zero."""
    return _rounded(*value.as_integer_ratio())


def _rounded(numerator: int, denominator: int) -> int:
    whole = (2 * abs(numerator) + denominator) // (2 * denominator)
    return whole if numerator >= 0 else -whole


def round_to(value: Exact, places: int) -> Decimal:
    numerator, denominator = value.as_integer_ratio()
    return Decimal(_rounded(numerator * 10**places, denominator)).scaleb(-places, EXACT)


def round_money(value: Exact) -> Decimal:
    if isinstance(value, Decimal):
        return value.quantize(GROSZ, ROUND_HALF_UP, EXACT) or ZERO
    return round_to(value, 2)


def trimmed(value: Exact, places: int = 6) -> Decimal:
    """Rounded to at most so many places, with no trailing zeros."""
    numerator, denominator = value.as_integer_ratio()
    if denominator == 1:
        return Decimal(numerator)
    rounded = round_to(value, places)
    return Decimal(int(rounded)) if rounded == int(rounded) else rounded.normalize()


def apportion(total: int, weights: Mapping[Key, Exact]) -> dict[Key, int]:
    """Whole parts in proportion to the weights, which add up to the total."""
    whole = sum(Fraction(weight) for weight in weights.values())
    parts, running, given = {}, Fraction(0), 0
    for key, weight in weights.items():
        running += Fraction(weight)
        reached = round_whole(total * running / whole) if whole else 0
        parts[key], given = reached - given, reached
    return parts


def format_number(value: Decimal | int, *, polish: bool = True) -> str:
    text = f"{Decimal(value):,f}"
    return text.replace(",", NO_BREAK_SPACE).replace(".", ",") if polish else text
