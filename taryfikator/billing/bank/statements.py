"""A bank statement as read from a file, whatever its format."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.xml_files import at_line

MT940, ELIXIR, TABLE = "mt940", "elixir", "table"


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
    """`source` names the format. Some have no balances, and a table or a report may not name our account."""

    account: str
    number: str
    currency: str
    day: date
    opening: Decimal | None
    closing: Decimal | None
    movements: list[Movement]
    source: str = ""
    # It stops with no mark of its end, perhaps in the middle of its last transfer.
    breaks_off: bool = False

    @property
    def reached(self) -> Decimal | None:
        """The balance that the entries lead to."""
        return None if self.opening is None else self.opening + sum(one.amount for one in self.movements)

    @property
    def balanced(self) -> bool:
        return self.closing is not None and self.reached == self.closing

    @property
    def contradicts_itself(self) -> bool:
        return self.opening is not None and self.closing is not None and not self.balanced


def compact_account(text: str) -> str:
    """A Polish account is its 26 digits."""
    compact = "".join(text.split()).upper().lstrip("/")
    found = re.fullmatch(r"(?:\w+/|PL)*([0-9]{26})(?:[A-Z]{3})?", compact)
    return found[1] if found else compact


def tidy(text: str) -> str:
    return " ".join("".join(one if one.isprintable() else " " for one in text).split())


def unreadable(line: int | None, cause: Message) -> Refusal:
    return at_line(line, cause)
