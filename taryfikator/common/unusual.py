"""An amount far outside the usual is booked only once the clerk has confirmed it.

Only a form can ask. A job, a command or a call of the API is never stopped.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

# A slip of the comma gives ten times the amount. Small amounts are never questioned.
TIMES_THE_USUAL, LEAST_QUESTIONED = 5, Decimal(1000)

_confirmed: ContextVar[str | None] = ContextVar("confirmed", default=None)


class Unusual(Refusal):
    """`token` confirms this amount and no other."""

    def __init__(self, amount: Decimal, usual: Decimal) -> None:
        text = (
            msg("%(amount)s zł is far above the usual %(usual)s zł. Check it.", amount=amount, usual=usual)
            if usual
            else msg(
                "%(amount)s zł is a large amount, with nothing to compare it with. Check it.", amount=amount
            )
        )
        super().__init__("unusual_amount", text)
        self.token = f"{amount:.2f}"


@contextmanager
def asking(confirmed: str) -> Iterator[None]:
    token = _confirmed.set(confirmed)
    try:
        yield
    finally:
        _confirmed.reset(token)


def is_unusual(amount: Decimal, usual: Decimal) -> bool:
    return amount > max(LEAST_QUESTIONED, TIMES_THE_USUAL * usual)


def question(amount: Decimal, usual: Callable[[], Decimal]) -> None:
    """Call it inside the transaction that books the amount."""
    confirmed = _confirmed.get()
    if confirmed in (None, f"{amount:.2f}") or amount <= LEAST_QUESTIONED:
        return
    if is_unusual(amount, expected := usual()):
        raise Unusual(amount, expected)
