"""YAML as plain data. Every scalar stays text, so 0.1550 keeps its digits and point 7.10 is not 7.1."""

from collections.abc import Iterator
from typing import Any

import yaml

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.text import POLISH_CODE_PAGES, POLISH_LETTERS, decode, encoding_of, not_text
from taryfikator.tariffs.rating.schema import Located

MOST_BYTES = 2_000_000
DEEPEST = 10
PLAIN_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


def read_yaml(content: bytes) -> Any:
    if len(content) > MOST_BYTES:
        raise Refusal(
            "invalid_input", msg("The file is larger than %(limit)s MB.", limit=MOST_BYTES // 10**6)
        )
    try:
        events = yaml.parse(_text(content), Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        documents = [
            _node(next(events), events, 0) for event in events if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        raise _at_line(error.problem_mark, verbatim(error.problem)) from None
    except yaml.YAMLError:
        raise Refusal("invalid_input", msg("The file is not text in YAML.")) from None
    if len(documents) != 1:
        raise Refusal("invalid_input", msg("The file must hold exactly one YAML document."))
    return documents[0]


def _text(content: bytes) -> str:
    """UTF-8 with a stray byte is refused: read in a code page, every Polish name in it would be garbled."""
    if encoding_of(content) in POLISH_CODE_PAGES:
        text = content.decode("utf-8", "replace")
        if sum(map(text.count, POLISH_LETTERS)) > text.count("\ufffd"):
            raise not_text(text[: text.index("\ufffd")].count("\n") + 1, "utf-8")
    return decode(content)


def _node(event: Any, events: Iterator[Any], depth: int) -> Any:
    if isinstance(event, yaml.AliasEvent):
        raise _at_line(event.start_mark, msg("aliases (*name) are not supported"))
    if isinstance(event, yaml.ScalarEvent):
        return event.value if event.style else PLAIN_WORDS.get(event.value.lower(), event.value)
    if depth >= DEEPEST:
        raise _at_line(event.start_mark, msg("nested more than %(limit)s levels deep", limit=DEEPEST))
    children = []
    while not isinstance(child := next(events), yaml.CollectionEndEvent):
        children.append((child.start_mark, _node(child, events, depth + 1)))
    if isinstance(event, yaml.SequenceStartEvent):
        return [value for _, value in children]
    mapping = Located()
    mapping.line = event.start_mark.line + 1
    for (mark, key), (_, value) in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key, str):
            raise _at_line(mark, msg("a field's name must be text"))
        if key in mapping:
            raise _at_line(mark, msg("%(value)s is listed twice", value=key))
        mapping[key] = value
    return mapping


def _at_line(mark: Any, reason: Message) -> Refusal:
    return Refusal("invalid_input", msg("Line %(line)s: %(reason)s", line=mark.line + 1, reason=reason))
