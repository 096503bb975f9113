"""What KSeF says, in our own terms. The codes are those of its API description."""

from datetime import datetime
from typing import NamedTuple

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message

OPEN, SUCCESS, DUPLICATE = 100, 200, 440
# A session in one of these states has answers for its invoices. In any other final state it failed whole.
ANSWERED = (SUCCESS, 445)
# These say nothing against the invoice: its session failed, it did not decrypt, or KSeF broke down.
WORTH_REPEATING = (405, 435, 500, 550)


class Unavailable(Refusal):
    """Nothing is known to be wrong with the invoices. Try again later."""

    def __init__(self, message: Message, wait_seconds: int | None = None) -> None:
        super().__init__("unavailable", message)
        self.wait_seconds = wait_seconds


class Declined(Unavailable):
    """KSeF understood the request, and will not do it."""


class Forbidden(Declined):
    """These credentials lack a right, which the message names."""


class Halted(Unavailable):
    """No request would fare better now: logging in failed, or KSeF asked for a pause."""


class Progress(NamedTuple):
    code: int
    words: str
    receipt_pages: list[str]


class Answer(NamedTuple):
    """A duplicate's number and session are its original's."""

    xml_hash: str
    code: int
    words: str
    number: str
    accepted_at: datetime | None
    original_session: str
