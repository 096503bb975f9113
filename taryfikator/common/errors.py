from collections.abc import Sequence

from taryfikator.common.messages import Message, join


class Refusal(Exception):
    """Something could not be done, for a reason that a user can act on.

    `code` is for programs. `cause` narrows it where that tells a page what to offer as the remedy, and
    `about` names the register or field that is wanted.
    """

    def __init__(self, code: str, message: Message, cause: str = "", *, about: str = "") -> None:
        super().__init__(code, message)
        self.code = code
        self.cause = cause or code
        self.message = message
        self.about = about
        self.parts: Sequence[Refusal] = ()

    def __str__(self) -> str:
        return str(self.message)

    @classmethod
    def of_all(cls, refusals: Sequence["Refusal"]) -> "Refusal":
        """Every distinct reason, under the code of the first."""
        distinct = {str(refusal): refusal for refusal in refusals}
        whole = cls(refusals[0].code, join(one.message for one in distinct.values()), refusals[0].cause)
        whole.parts = list(distinct.values())
        return whole
