"""Strips stacked on pages, by the stylesheet's margins and its rules for breaks."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from taryfikator.common.typesetting.layouts import sheet
from taryfikator.common.typesetting.markup import Block, Strip, Unfit, table_strips
from taryfikator.common.typesetting.strips import Filled, fill

ROUNDING = 1e-6


class Placed(NamedTuple):
    top: float
    strip: Filled


Page = list[Placed]


class Group(NamedTuple):
    """Strips that share a page. Where they begin one, `head` is repeated above them."""

    strips: list[Filled]
    head: Filled | None = None


def paginate(blocks: Iterable[Block]) -> list[Page]:
    pages: list[Page] = [[]]
    for strips, head in _groups(blocks):
        if strips[0].layout.starts_page and pages[-1]:
            pages.append([])
        placed = _below(pages[-1], strips)
        if overflowing := _overflowing(placed):
            if overflowing.layout.divisible:
                raise Unfit("a block that a page's end divides")
            # A margin is dropped at a break that nothing forced.
            placed = _below([], [head, *strips] if head else strips, with_margin=False)
            if _overflowing(placed):
                raise Unfit("blocks that no page holds together")
            pages.append([])
        pages[-1] += placed
    return pages


def _groups(blocks: Iterable[Block]) -> Iterator[Group]:
    kept: list[Filled] = []
    for block in blocks:
        if block.rows:
            head_strip, rows = table_strips(block)
            head = fill(head_strip)
            # The table's bottom margin follows its last row alone.
            head = _changed(head, margin_bottom=0, divisible=False)
            *upper, last = map(fill, rows)
            first, *rest = [*(_changed(row, margin_bottom=0) for row in upper), last]
            yield Group([*kept, head, first])
            yield from (Group([row], head) for row in rest)
            kept = []
        else:
            kept.append(fill(Strip(block.html)))
            if not kept[-1].layout.keeps_with_next:
                yield Group(kept)
                kept = []
    if kept:
        yield Group(kept)


def _changed(strip: Filled, **changes: Any) -> Filled:
    return strip._replace(layout=strip.layout._replace(**changes))


def _below(page: Page, strips: list[Filled], *, with_margin: bool = True) -> list[Placed]:
    """Margins that meet collapse into the largest, also through an empty block."""
    bottom, margin = sheet().top, 0.0
    for top, strip in reversed(page):
        margin = max(margin, strip.layout.margin_bottom)
        if strip.layout.height:
            bottom = top + strip.layout.height
            break
        margin = max(margin, strip.layout.margin_top)
    placed: list[Placed] = []
    for strip in strips:
        layout = strip.layout
        margin = max(margin, layout.margin_top) if placed or with_margin else 0
        placed.append(Placed(bottom + margin, strip))
        if layout.height:
            bottom, margin = bottom + margin + layout.height, 0
        margin = max(margin, layout.margin_bottom)
    return placed


def _overflowing(placed: list[Placed]) -> Filled | None:
    room = sheet().bottom + ROUNDING
    return next((one for top, one in placed if one.layout.height and top + one.layout.height > room), None)
