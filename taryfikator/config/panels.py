"""The home page. Each module of `config.home` offers panels, which show when they have something to say."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from django.http import HttpRequest

from taryfikator.common.features import modules_in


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


Maker = Callable[[], Panel | None]
_makers: list[tuple[int, str, Maker]] = []


def panel(*, position: int, permission: str) -> Callable[[Maker], Maker]:
    def register(make: Maker) -> Maker:
        _makers.append((position, permission, make))
        return make

    return register


def panels_for(request: HttpRequest) -> list[Panel]:
    modules_in("taryfikator.config.home")
    in_order = sorted(_makers, key=lambda maker: maker[0])
    return [
        made for _, permission, make in in_order if request.user.has_perm(permission) and (made := make())
    ]
