"""YAML as plain data. Every scalar stays text, so 0.1550 keeps its digits and point 7.10 is not 7.1."""

from collections.abc import Iterator
from typing import Any

import yaml

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.text import decode
from taryfikator.tariffs.rating.schema import Located

MOST_BYTES = 2_000_000
MOST_VALUES = 200_000
DEEPEST = 10
PLAIN_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}


def check_length(content: bytes) -> None:
    if len(content) > MOST_BYTES:
        raise Refusal(
            "invalid_input", msg("The file is larger than %(limit)s MB.", limit=MOST_BYTES // 10**6)
        )


def read_yaml(content: bytes) -> Any:
    check_length(content)
    if sum(map(content.count, b",[{")) + max(map(content.count, b"\r\n")) > MOST_VALUES:
        text = msg("The file has more than %(limit)s values. Split it.", limit=MOST_VALUES)
        raise Refusal("invalid_input", text)
    try:
        events = yaml.parse(decode(content), Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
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
