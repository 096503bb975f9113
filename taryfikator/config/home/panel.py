from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Entry(NamedTuple):
    text: str
    figure: object = ""
    url: str = ""
    urgent: bool = False


class Button(NamedTuple):
    """With `post`, it sends those values instead of following a link."""

    label: str
    url: str
    post: Mapping[str, str] | None = None
    primary: bool = False


class Panel(NamedTuple):
    title: str
    entries: Sequence[Entry] = ()
    buttons: Sequence[Button] = ()
    text: str = ""
    chart: str = ""
