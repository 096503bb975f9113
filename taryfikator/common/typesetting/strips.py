"""A strip's own text and pictures, written into the layout of its shape."""

from functools import lru_cache
from typing import NamedTuple, TypeVar

from taryfikator.common.typesetting.fonts import Glyph
from taryfikator.common.typesetting.layouts import Area, Heading, Layout, layout_of, shape_of
from taryfikator.common.typesetting.lines import lines_of
from taryfikator.common.typesetting.markup import Strip, Unfit, read_content
from taryfikator.common.typesetting.pictures import draw

Place = TypeVar("Place")
Thing = TypeVar("Thing")


class Filled(NamedTuple):
    layout: Layout
    operators: str
    unusual: frozenset[Glyph]
    links: list[tuple[Area, str]]
    headings: list[tuple[Heading, str]]


# Heads, notices and the rows of fixed charges recur word for word.
@lru_cache(1000)
def fill(strip: Strip) -> Filled:
    """The shape with one line for each paragraph gives their widths, and so the lines that each really takes."""
    content = read_content(strip)
    tags = ([{run.tag for run in paragraph}] for paragraph in content.paragraphs)
    layout = layout_of(shape_of(content.frame, tags), strip.is_row)
    paragraphs = [lines_of(one, slot.measure) for slot, one in _paired(layout.slots, content.paragraphs)]
    lines = [line for paragraph in paragraphs for line in paragraph]
    if len(lines) != len(paragraphs):
        shape = shape_of(content.frame, ([line.tags for line in paragraph] for paragraph in paragraphs))
        layout = layout_of(shape, strip.is_row)
    text = "".join(line.at(slot.baseline) for slot, line in _paired(layout.slots, lines))
    pictures = [draw(svg, area) for area, svg in _paired(layout.pictures, content.pictures)]
    return Filled(
        layout,
        "".join(picture.operators for picture in pictures) + f"BT\n{text}ET\n",
        frozenset().union(*(line.unusual for line in lines), *(picture.unusual for picture in pictures)),
        _paired(layout.links, content.links),
        [(one, " ".join(lines[slot].text for slot in one.slots)) for one in layout.headings if one.slots],
    )


def _paired(places: list[Place], things: list[Thing]) -> list[tuple[Place, Thing]]:
    if len(places) != len(things):
        raise Unfit("a layout with other slots than its shape")
    return list(zip(places, things, strict=True))
