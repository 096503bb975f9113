"""The client's errors and KSeF's statuses in our own terms, with every secret blanked out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ksef_client.exceptions import KsefHttpError

from taryfikator.billing.ksef.connection.answers import Declined, Forbidden, Halted, Unavailable
from taryfikator.common.messages import Message, msg

BAD_REQUEST, EXPIRED, FORBIDDEN, NOT_FOUND, GONE, TOO_MANY = 400, 401, 403, 404, 410, 429
LONGEST_WAIT_SECONDS = 24 * 3600


class Replies:
    def __init__(self) -> None:
        self.secrets: set[str] = set()

    @contextmanager
    def halting(self) -> Iterator[None]:
        try:
            with self.translated(may_decline=False):
                yield
        except Unavailable as error:
            raise Halted(error.message, error.wait_seconds) from None

    @contextmanager
    def translated(self, *, may_decline: bool = True) -> Iterator[None]:
        try:
            yield
        except KsefHttpError as error:
            status, asked = error.status_code, (error.retry_after_raw or "").strip()
            # The client cuts Retry-After to five minutes, but KSeF's hourly limits ask for more.
            wait = min(int(asked), LONGEST_WAIT_SECONDS) if asked.isdecimal() else error.retry_after
            if status == TOO_MANY:
                raise Halted(
                    msg("KSeF asked for a pause, since its limit of requests was reached."), wait
                ) from None
            if not status:
                raise Unavailable(
                    msg("KSeF cannot be reached: %(reason)s", reason=self._safe(error.message))
                ) from None
            text = msg(
                "KSeF answered %(code)s: %(words)s", code=status, words=self._safe(_explanation(error))
            )
            if may_decline and status == FORBIDDEN:
                raise Forbidden(self._with_missing_right(text, error.response_body), wait) from None
            is_final = may_decline and status in (BAD_REQUEST, NOT_FOUND, GONE)
            raise (Declined if is_final else Unavailable)(text, wait) from None
        # The client raises these for an unsafe upload address and a reply that it cannot read.
        except (RuntimeError, TimeoutError, ValueError, TypeError) as error:
            raise Unavailable(
                msg("The exchange with KSeF failed: %(reason)s", reason=self._safe(str(error)))
            ) from None

    def _with_missing_right(self, answer: Message, problem: Any) -> Message:
        match problem:
            case {"security": {"requiredAnyOfPermissions": [*rights]}} if rights:
                return msg(
                    "%(answer)s In KSeF, grant these credentials one of the rights: %(rights)s.",
                    answer=answer,
                    rights=self._safe(", ".join(map(str, rights))),
                )
            case {"reasonCode": str(code)} if code not in (
                "insufficient-resource-access",
                "missing-permissions",
            ):
                return answer
        return msg(
            "%(answer)s Sending needs the right InvoiceWrite. To read a session that other credentials opened, "
            "grant these ones the right Introspection (viewing the history of sessions) in KSeF.",
            answer=answer,
        )

    def worded(self, status: Any) -> str:
        return self._safe(" ".join([status.description, *(status.details or ())]))

    def _safe(self, words: str) -> str:
        for secret in self.secrets:
            words = words.replace(secret, "…")
        return " ".join(words.replace("\x00", "").split())[:1000]


@contextmanager
def unless_expired() -> Iterator[None]:
    """Leaves the block quietly if KSeF no longer honours the token that it used."""
    try:
        yield
    except KsefHttpError as error:
        if error.status_code not in (BAD_REQUEST, EXPIRED, FORBIDDEN, GONE):
            raise


def _explanation(error: KsefHttpError) -> str:
    """The sentences of any of the API's forms of an error."""

    def sentences(value: Any, wanted: bool = False) -> Iterator[str]:
        if isinstance(value, dict):
            for key, inner in value.items():
                yield from sentences(inner, key.lower().endswith(("description", "detail", "details")))
        elif isinstance(value, list):
            for inner in value:
                yield from sentences(inner, wanted)
        elif wanted and value:
            yield str(value)

    return " ".join(sentences(error.response_body)) or "–"
