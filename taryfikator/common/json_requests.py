"""Requests as text: one JSON document, or JSON Lines."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg

MOST_REQUEST_MEGABYTES = 5


def read_request(text: str, first_line: int = 1) -> Any:
    def refuse(reason: Message | str, line: int = 1) -> Refusal:
        return Refusal(
            "invalid_input", msg("Line %(line)s: %(reason)s", line=first_line + line - 1, reason=reason)
        )

    def each_field_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, value in pairs:
            if name in fields:
                raise refuse(msg("%(value)s is listed twice", value=name))
            fields[name] = value
        return fields

    if len(text) > MOST_REQUEST_MEGABYTES * 10**6:
        raise refuse(msg("a request may have at most %(limit)s MB", limit=MOST_REQUEST_MEGABYTES))
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=each_field_once)
    except json.JSONDecodeError as error:
        raise refuse(msg("not valid JSON at column %(column)s", column=error.colno), error.lineno) from None
    except (RecursionError, ValueError, InvalidOperation):
        raise refuse(msg("nested too deeply, or a number is too long")) from None


def read_requests(text: str) -> Iterator[Any]:
    """Each request, or the Refusal of a line that cannot be read. A JSON list holds several requests."""
    lines = [(number, line) for number, line in enumerate(re.split("\r\n|\r|\n", text), 1) if line.strip()]
    try:
        document = read_request(text)
    except Refusal as refusal:
        if not any(line.startswith("{") and line.rstrip().endswith("}") for _, line in lines):
            yield refusal
            return
    else:
        yield from document if isinstance(document, list) else [document]
        return
    for number, line in lines:
        try:
            yield read_request(line, number)
        except Refusal as refusal:
            yield refusal
