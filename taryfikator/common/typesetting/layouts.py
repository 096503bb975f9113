"""What WeasyPrint makes of a shape: its rules and backgrounds, and the places of its lines and pictures.

A shape has a blank in place of each line, so a layout holds nothing of the document that first needed it.
Lengths are CSS pixels, from the page's left edge and the strip's top.
"""

import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

from weasyprint.formatting_structure import boxes

from taryfikator.common.pdf import FONTS, WITHOUT_FOOTER, lay_out
from taryfikator.common.typesetting.markup import Unfit

MOST_LAYOUTS = 1000
# It takes a line's height, and is not drawn.
BLANK = "\N{NO-BREAK SPACE}"
# What `lines` takes for granted.
PLAIN_TEXT = {
    "direction": "ltr",
    "font_family": ("Document",),
    "font_style": "normal",
    "font_variant_caps": "normal",
    "font_variant_numeric": "normal",
    "hyphens": "manual",
    "letter_spacing": "normal",
    "text_decoration_line": "none",
    "text_transform": "none",
    "visibility": "visible",
    "white_space": "normal",
    "word_spacing": 0,
}
ALIGNMENTS = {"start": 0, "left": 0, "center": 0.5, "right": 1, "end": 1}
# With two orphans and two widows, a shorter paragraph stays on one page.
FEWEST_LINES_TO_DIVIDE = 4

_OPAQUE = re.compile(rb"/[aA]1(\.0)? gs")
_PAINTS = re.compile(rb"^(f\*?|S|B\*?)$", re.MULTILINE)


class Style(NamedTuple):
    weight: int
    size: float
    colour: str


class Measure(NamedTuple):
    """How a paragraph is set. `alignment` is the share of a line's spare room that lies to its left."""

    left: float
    width: float
    alignment: float
    breaks_words: bool
    styles: tuple[tuple[str, Style], ...]


class Slot(NamedTuple):
    measure: Measure
    baseline: float


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Heading(NamedTuple):
    """`slots` are the numbers of its lines."""

    level: int
    left: float
    top: float
    slots: range


class Layout(NamedTuple):
    """`drawing` is compressed, and in the points of a page on which the strip's top is at `drawn_at`."""

    height: float
    margin_top: float
    margin_bottom: float
    starts_page: bool
    keeps_with_next: bool
    divisible: bool
    drawing: bytes
    drawn_at: float
    slots: list[Slot]
    pictures: list[Area]
    links: list[Area]
    headings: list[Heading]


class Sheet(NamedTuple):
    """The page. Each margin's text is a format with `title`, `page` and `pages`."""

    width: float
    height: float
    top: float
    bottom: float
    margins: list[tuple[Slot, str]]


def shape_of(frame: Sequence[str], paragraphs: Iterable[Iterable[Iterable[str]]]) -> str:
    """Each paragraph is given as its lines, and each line as the inline tags that it has."""

    def blank(tags: Iterable[str]) -> str:
        return BLANK + "".join(f"<{tag}>{BLANK}</{tag}>" for tag in sorted(tags) if tag)

    blanks = ("<br>".join(map(blank, lines)) for lines in paragraphs)
    return frame[0] + "".join(one + markup for one, markup in zip(blanks, frame[1:], strict=True))


@lru_cache(MOST_LAYOUTS)
def layout_of(shape: str, is_row: bool) -> Layout:
    document = lay_out(f"<!DOCTYPE html><body>{shape}", WITHOUT_FOOTER)
    if len(document.pages) > 1:
        raise Unfit("a block longer than a page")
    root = document.pages[0]._page_box.children[0]
    [block] = root.children[0].children
    found = list(_descendants(block))
    if any(isinstance(box, boxes.TableBox) and not _is_fixed(box) for box, _parent in found):
        raise Unfit("a table whose columns follow their text")
    if not all(box.is_in_normal_flow() for box, _parent in found):
        raise Unfit("a box outside the flow")
    if is_row:
        block = [box for box, _parent in found if isinstance(box, boxes.TableRowBox)][-1]
    top, height = block.border_box_y(), block.border_height()
    slots: list[Slot] = []
    pictures, links, headings = [], [], []
    for box, parent in found:
        if isinstance(box, boxes.LineBox):
            slots.append(_slot(box, parent, top))
        elif isinstance(box, boxes.BlockReplacedBox):
            pictures.append(Area(box.content_box_x(), box.content_box_y() - top, box.width, box.height))
        elif isinstance(box, boxes.BlockBox):
            area = Area(box.border_box_x(), box.border_box_y() - top, box.border_width(), box.border_height())
            if box.element_tag == "a":
                links.append(area)
            elif (level := box.style["bookmark_level"]) != "none":
                lines = range(len(slots), len(slots) + len(box.children))
                headings.append(Heading(level, area.left, area.top, lines))
    is_short = len(slots) < FEWEST_LINES_TO_DIVIDE and all(
        isinstance(child, boxes.LineBox) for child in block.children
    )
    return Layout(
        height=height,
        margin_top=0 if is_row else top - root.content_box_y(),
        margin_bottom=root.content_box_y() + root.height - top - height,
        starts_page=block.style["break_before"] == "page",
        keeps_with_next=block.style["break_after"] == "avoid",
        divisible=block.style["break_inside"] != "avoid" and not is_short,
        drawing=_drawing(document),
        drawn_at=top,
        slots=slots,
        pictures=pictures,
        links=links,
        headings=headings,
    )


@cache
def sheet() -> Sheet:
    [page] = lay_out("<!DOCTYPE html><h1>title</h1>").pages
    page_box = page._page_box
    margins = [
        (_slot(box.children[0], box, 0), "".join(_format(*part) for part in box.style["content"]))
        for box in page_box.children
        if isinstance(box, boxes.MarginBox) and box.children
    ]
    top = page_box.content_box_y()
    return Sheet(page.width, page.height, top, top + page_box.height, margins)


def _format(kind: str, value: Any) -> str:
    return value if kind == "string" else f"{{{value[0]}}}"


def _descendants(box: boxes.Box, parent: boxes.Box | None = None) -> Iterator[tuple[boxes.Box, boxes.Box]]:
    yield box, parent
    if not isinstance(box, boxes.LineBox):
        for child in getattr(box, "children", ()):
            yield from _descendants(child, box)


def _is_fixed(table: boxes.TableBox) -> bool:
    return table.style["table_layout"] == "fixed" and table.style["width"] != "auto"


def _slot(line: boxes.LineBox, block: boxes.Box, top: float) -> Slot:
    texts = {"": line.children[0]} | {
        box.element_tag: box.children[0]
        for box in line.children[1:]
        if isinstance(box, boxes.InlineBox) and box.element_tag != "br"
    }
    alignment = ALIGNMENTS.get(block.style["text_align_all"])
    if alignment is None or not all(isinstance(box, boxes.TextBox) for box in texts.values()):
        raise Unfit("a line that is more than plain text")
    styles = tuple((tag, _style(box)) for tag, box in texts.items())
    breaks_words = block.style["overflow_wrap"] != "normal"
    measure = Measure(block.content_box_x(), block.width, alignment, breaks_words, styles)
    return Slot(measure, texts[""].position_y + texts[""].baseline - top)


def _style(text: boxes.TextBox) -> Style:
    style = text.style
    if style["font_weight"] not in FONTS or any(style[name] != plain for name, plain in PLAIN_TEXT.items()):
        raise Unfit("a style of text")
    colour = " ".join(f"{share:.4f}" for share in style["color"].to("srgb").coordinates)
    return Style(style["font_weight"], style["font_size"], colour)


def _drawing(document: Any) -> bytes:
    drawn: list[bytes] = []

    def keep(_document: Any, pdf: Any) -> None:
        page = pdf.objects[pdf.pages["Kids"][0]]
        stream = pdf.objects[int(page["Contents"].split()[0])]
        drawn.extend(one if isinstance(one, bytes) else str(one).encode() for one in stream.stream)

    document.write_pdf(finisher=keep, uncompressed_pdf=True)
    drawing = _OPAQUE.sub(b"", b"\n".join(drawn))
    if b"/" in drawing:
        raise Unfit("a drawing that needs resources")
    return zlib.compress(drawing, 9) if _PAINTS.search(drawing) else b""
