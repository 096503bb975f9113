"""The home page. Each module of `office.home` offers panels, which show when they have something to say."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar, cast
from urllib.parse import urlsplit

from django.core.cache import cache
from django.http import HttpRequest
from django.urls import resolve
from django.utils.html import format_html
from django.utils.translation import gettext as _

from taryfikator.common.charts import Bar, bar_chart
from taryfikator.common.features import modules_in

Figure = TypeVar("Figure")
REMEMBERED_FOR = 12 * 3600


class Entry(NamedTuple):
    text: str
    figure: object = ""
    url: str = ""
    urgent: bool = False
    permission: str = ""
    # Plain text under the link.
    note: str = ""


class Button(NamedTuple):
    """With `post`, it sends those values instead of following a link. A `page` needs no `permission` here."""

    label: str
    url: str
    post: Mapping[str, str] | None = None
    primary: bool = False
    permission: str = ""

    @property
    def confirm(self) -> str:
        declared = getattr(resolve(self.url.partition("?")[0]).func, "declared_page", None)
        return declared.confirm if declared else ""


class Step(NamedTuple):
    title: str
    text: str
    done: bool
    button: Button | None
    # Other ways to do it.
    links: Sequence[Button] = ()
    # An optional step has a button that marks it as not needed, or takes that back.
    skip: Button | None = None
    skipped: bool = False


class Panel(NamedTuple):
    title: str
    entries: Sequence[Entry] = ()
    buttons: Sequence[Button] = ()
    text: str = ""
    chart: str = ""
    steps: Sequence[Step] = ()

    @property
    def next_step(self) -> Step | None:
        return next((step for step in self.steps if not (step.done or step.skipped)), None)


Maker = Callable[[], Panel | None]
_makers: list[tuple[int, str, Maker]] = []


def panel(*, position: int, permission: str) -> Callable[[Maker], Maker]:
    def register(make: Maker) -> Maker:
        _makers.append((position, permission, make))
        return make

    return register


def panels_for(request: HttpRequest) -> list[Panel]:
    modules_in("taryfikator.office.home")
    in_order = sorted(_makers, key=lambda maker: maker[0])
    return [
        _cut_to(request.user, made)
        for _position, permission, make in in_order
        if request.user.has_perm(permission) and (made := make())
    ]


def _cut_to(user: Any, whole: Panel) -> Panel:
    def allowed(link: Entry | Button | None) -> bool:
        if link is None or not link.url:
            return False
        declared = getattr(resolve(urlsplit(link.url).path).func, "declared_page", None)
        permission = declared.permission if declared else link.permission
        return not permission or user.has_perm(permission)

    return whole._replace(
        entries=[entry if allowed(entry) else entry._replace(url="") for entry in whole.entries],
        buttons=[button for button in whole.buttons if allowed(button)],
        steps=[
            step._replace(
                links=list(filter(allowed, step.links)), skip=step.skip if allowed(step.skip) else None
            )
            if allowed(step.button)
            else step._replace(button=None, links=(), skip=None)
            for step in whole.steps
        ],
    )


def remembered(name: str, state: object, work_out: Callable[[], Figure]) -> Figure:
    """For a figure over a whole table. `state` is something quick to read that changes when the figure does."""
    key = f"home:{name}:{hashlib.sha256(repr(state).encode()).hexdigest()}"
    return cast(Figure, cache.get_or_set(key, work_out, REMEMBERED_FOR))


def money_chart(bars: Sequence[Bar], title: str) -> str:
    """In the unit that keeps the figures above the bars short."""
    largest = max(abs(Decimal(bar.value or 0)) for bar in bars)
    digits, unit = (6, _("million zł")) if largest >= 10**6 else (3, _("thousand zł"))
    if largest < 10**4:
        digits, unit = 0, "zł"
    scaled = [
        bar._replace(value=round(Decimal(bar.value or 0).scaleb(-digits), 1 if digits else 0)) for bar in bars
    ]
    caption = f"{title}, {unit}"
    return format_html(
        "<figure><figcaption>{}</figcaption>{}</figure>", caption, bar_chart(scaled, title=caption)
    )
