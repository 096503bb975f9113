"""A bank statement as read from a file, whatever its format."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg


class Movement(NamedTuple):
    """Debits are negative. `paid_to` is the individual account, or the customer's part of it."""

    day: date
    amount: Decimal
    party: str = ""
    title: str = ""
    party_account: str = ""
    paid_to: str = ""
    reference: str = ""
    is_reversal: bool = False


class Statement(NamedTuple):
    account: str
    number: str
    currency: str
    day: date
    opening: Decimal
    closing: Decimal
    movements: list[Movement]

    @property
    def balanced(self) -> bool:
        return self.opening + sum(one.amount for one in self.movements) == self.closing


def compact_account(text: str) -> str:
    """A Polish account is its 26 digits."""
    compact = "".join(text.split()).upper().lstrip("/")
    found = re.fullmatch(r"(?:\w+/|PL)*([0-9]{26})(?:[A-Z]{3})?", compact)
    return found[1] if found else compact


def tidy(text: str) -> str:
    return " ".join("".join(one if one.isprintable() else " " for one in text).split())


def unreadable(line: int | None, cause: Message) -> Refusal:
    return Refusal("invalid_input", msg("Line %(line)s: %(cause)s", line=line, cause=cause))
