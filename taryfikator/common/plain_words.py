"""Messages as people read them on pages and PDFs. What is stored, and what the API says, keeps its codes."""

import re
from collections.abc import Callable
from functools import lru_cache

from django.utils.translation import gettext

from taryfikator.common.messages import Message
from taryfikator.common.translation import is_polish

FIELD_NAME = re.compile(r" \([a-z]+(?:_[a-z]+)+\)")
# For a template with such a phrase: what turns the code in its `name` into a name.
NAMERS: dict[str, Callable[[str], str]] = {}


def show_plainly(message: Message) -> str:
    return _named(message).render(lambda text: _without_field_names(gettext(text)), polish=is_polish())


@lru_cache(maxsize=4096)
def _without_field_names(template: str) -> str:
    return FIELD_NAME.sub("", template)


def _named(message: Message) -> Message:
    if not message.values:
        return message
    values = {key: _named(one) if isinstance(one, Message) else one for key, one in message.values.items()}
    for phrase, name_of in NAMERS.items():
        if phrase in message.template:
            values["name"] = name_of(str(values["name"]))
    return Message(message.template, values)
