from collections.abc import Sequence

from taryfikator.common.messages import Message, join


class Refusal(Exception):
    """Something could not be done, for a reason that a user can act on.

    `code` is for programs. `cause` narrows it where that tells a page what to offer as the remedy.
    """

    def __init__(self, code: str, message: Message, cause: str = "") -> None:
        super().__init__(code, message)
        self.code = code
        self.cause = cause or code
        self.message = message

    def __str__(self) -> str:
        return str(self.message)

    @classmethod
    def of_all(cls, refusals: Sequence["Refusal"]) -> "Refusal":
        """Every distinct reason, under the code of the first."""
        distinct = {str(refusal): refusal.message for refusal in refusals}
        return cls(refusals[0].code, join(distinct.values()), refusals[0].cause)
