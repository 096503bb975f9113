"""Text and numbers as FA(3) spells them. XML is joined from strings, since a run checks hundreds a second."""

import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from functools import cache, lru_cache

from django.utils.translation import trans_real

from taryfikator.common.messages import Message

# What XML 1.0 forbids, and what it only discourages but KSeF refuses.
FORBIDDEN = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufdd0-\ufdef"
    + "".join(chr(plane * 0x10000 + last) for plane in range(17) for last in (0xFFFE, 0xFFFF))
    + "]"
)
PRICE_STEP = Decimal("1e-8")


@lru_cache(maxsize=1024)
def text(value: str, most: int | None = None) -> str:
    """One line, escaped. Only a description is given a length to be cut to."""
    if not value.isprintable():
        value = FORBIDDEN.sub(" ", value)
    value = " ".join(value.split())
    if most and len(value) > most:
        value = value[: most - 1] + "…"
    return value.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def money(amount: Decimal) -> str:
    return f"{amount:.2f}" if amount else "0.00"


def number(value: Decimal) -> str:
    return f"{value.quantize(PRICE_STEP, ROUND_HALF_UP).normalize():f}" if value else "0"


@cache
def _to_polish() -> Callable[[str], str]:
    return cache(trans_real.translation("pl").gettext)


def polish(message: Message) -> str:
    if not message.values:
        return _to_polish()(message.template) % {}
    return message.render(_to_polish(), polish=True)
