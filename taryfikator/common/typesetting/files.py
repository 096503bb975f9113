"""Filled pages as a PDF file."""

import hashlib
import io
import zlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from django.utils.encoding import iri_to_uri
from pydyf import PDF, Array, Dictionary, Object, Stream, String

from taryfikator.common.pdf import FONTS
from taryfikator.common.typesetting.fonts import Glyph, font_of
from taryfikator.common.typesetting.layouts import Area, Layout, sheet
from taryfikator.common.typesetting.lines import Line, set_line
from taryfikator.common.typesetting.markup import Run, Source, Unfit
from taryfikator.common.typesetting.merging import PRODUCER
from taryfikator.common.typesetting.pages import Page

POINTS_IN_A_PIXEL = 0.75
MOST_IN_A_CMAP_SECTION = 100
SYMBOLIC = 4
CMAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange
<0000> <ffff>
endcodespacerange
{}endcmap CMapName currentdict /CMap defineresource pop end end"""


class Bookmark(NamedTuple):
    level: int
    label: str
    destination: Array


class Subset(NamedTuple):
    """`program` and `to_unicode` are compressed."""

    name: str
    program: bytes
    length: int
    widths: str
    to_unicode: bytes


class File:
    def __init__(self) -> None:
        self.pdf = PDF()
        self.forms: dict[tuple[bytes, float], str] = {}
        self.drawings, self.fonts = Dictionary(), Dictionary()
        self.resources = self.add(Dictionary({"XObject": self.drawings, "Font": self.fonts}))
        self.unusual: set[Glyph] = set()
        self.bookmarks: list[Bookmark] = []

    def add(self, one: Object) -> bytes:
        self.pdf.add_object(one)
        return one.reference

    def add_compressed(self, content: bytes, **entries: object) -> bytes:
        return self.add(Stream([content], {"Filter": "/FlateDecode", **entries}))

    def add_page(self, placed: Page, margins: Sequence[tuple[Line, float]]) -> None:
        page = Dictionary({"Type": "/Page", "Parent": self.pdf.pages.reference, "MediaBox": _page_box()})
        self.pdf.add_page(page)
        operators = [f"{POINTS_IN_A_PIXEL} 0 0 -{POINTS_IN_A_PIXEL} 0 {_point(0, 0)[1]} cm\n"]
        links = []
        for top, strip in placed:
            drawing = f"/{self._form(strip.layout)} Do\n" if strip.layout.drawing else ""
            operators.append(f"q 1 0 0 1 0 {top:.4f} cm\n{drawing}{strip.operators}Q\n")
            self.unusual |= strip.unusual
            links += [self.add(_link(area, top, address)) for area, address in strip.links]
            for heading, label in strip.headings:
                place = Array([page.reference, "/XYZ", *_point(heading.left, top + heading.top), 0])
                self.bookmarks.append(Bookmark(heading.level, label, place))
        for line, baseline in margins:
            operators.append(f"BT\n{line.at(baseline)}ET\n")
            self.unusual |= line.unusual
        page["Contents"] = self.add_compressed(zlib.compress("".join(operators).encode()))
        page["Resources"] = self.resources
        if links:
            page["Annots"] = Array(links)

    def finish(self, source: Source) -> bytes:
        for weight in FONTS:
            unusual = frozenset(glyph for glyph in self.unusual if glyph.weight == weight)
            self.fonts[f"F{weight}"] = self._font(weight, _subset(weight, unusual))
        if self.bookmarks:
            outlines = Dictionary({"Type": "/Outlines"})
            self.pdf.catalog["Outlines"] = self.add(outlines)
            self._outline(outlines, self.bookmarks)
        self.pdf.catalog["Lang"] = String(source.language)
        self.pdf.info.update(Title=String(source.title), Producer=String(PRODUCER))
        output = io.BytesIO()
        self.pdf.write(output)
        return output.getvalue()

    def _form(self, layout: Layout) -> str:
        """A layout's drawing is stored once, however many rows have it."""
        key = layout.drawing, layout.drawn_at
        if key not in self.forms:
            name = self.forms[key] = f"D{len(self.forms)}"
            scale = 1 / POINTS_IN_A_PIXEL
            self.drawings[name] = self.add_compressed(
                layout.drawing,
                Subtype="/Form",
                BBox=_page_box(),
                Matrix=Array([scale, 0, 0, -scale, 0, sheet().height - layout.drawn_at]),
                Resources=Dictionary(),
            )
        return self.forms[key]

    def _font(self, weight: int, subset: Subset) -> bytes:
        extents = font_of(weight).font.get_font_extents("ltr")
        descriptor = {
            "Type": "/FontDescriptor",
            "FontName": subset.name,
            "Flags": SYMBOLIC,
            "FontBBox": Array([0, extents.descender, 1000, extents.ascender]),
            "ItalicAngle": 0,
            "Ascent": extents.ascender,
            "Descent": extents.descender,
            "CapHeight": extents.ascender,
            "StemV": 80,
            "FontFile2": self.add_compressed(subset.program, Length1=subset.length),
        }
        glyphs = {
            "Type": "/Font",
            "Subtype": "/CIDFontType2",
            "BaseFont": subset.name,
            "CIDSystemInfo": "<</Registry (Adobe)/Ordering (Identity)/Supplement 0>>",
            "CIDToGIDMap": "/Identity",
            "W": self.add(Array([subset.widths])),
            "FontDescriptor": self.add(Dictionary(descriptor)),
        }
        font = {
            "Type": "/Font",
            "Subtype": "/Type0",
            "BaseFont": subset.name,
            "Encoding": "/Identity-H",
            "DescendantFonts": Array([self.add(Dictionary(glyphs))]),
            "ToUnicode": self.add_compressed(subset.to_unicode),
        }
        return self.add(Dictionary(font))

    def _outline(self, parent: Dictionary, bookmarks: list[Bookmark]) -> None:
        parent["Count"], previous = len(bookmarks), None
        for bookmark, beneath in _branches(bookmarks):
            item = Dictionary(
                {"Title": String(bookmark.label), "Dest": bookmark.destination, "Parent": parent.reference}
            )
            parent["Last"] = self.add(item)
            if previous is None:
                parent["First"] = item.reference
            else:
                previous["Next"], item["Prev"] = item.reference, previous.reference
            if beneath:
                self._outline(item, beneath)
            previous = item


def write(source: Source, pages: Sequence[Page]) -> bytes:
    """The margins name the document by its title."""
    file = File()
    for number, page in enumerate(pages, 1):
        margins = []
        for slot, pattern in sheet().margins:
            text = pattern.format(title=source.title, page=number, pages=len(pages))
            margins.append((set_line((Run("", text),) if text else (), slot.measure), slot.baseline))
        file.add_page(page, margins)
    return file.finish(source)


def _branches(bookmarks: list[Bookmark]) -> Iterator[tuple[Bookmark, list[Bookmark]]]:
    start = 0
    while start < len(bookmarks):
        end = start + 1
        while end < len(bookmarks) and bookmarks[end].level > bookmarks[start].level:
            end += 1
        yield bookmarks[start], bookmarks[start + 1 : end]
        start = end


def _point(left: float, top: float) -> tuple[float, float]:
    return round(left * POINTS_IN_A_PIXEL, 6), round((sheet().height - top) * POINTS_IN_A_PIXEL, 6)


def _page_box() -> Array:
    return Array([0, 0, *_point(sheet().width, 0)])


def _link(area: Area, strip_top: float, address: str) -> Dictionary:
    top = strip_top + area.top
    return Dictionary(
        {
            "Type": "/Annot",
            "Subtype": "/Link",
            "Rect": Array([*_point(area.left, top + area.height), *_point(area.left + area.width, top)]),
            "BS": Dictionary({"W": 0}),
            "A": Dictionary({"Type": "/Action", "S": "/URI", "URI": String(iri_to_uri(address))}),
        }
    )


@lru_cache(64)
def _subset(weight: int, unusual: frozenset[Glyph]) -> Subset:
    font = font_of(weight)
    texts = dict(sorted((font.usual | {glyph.number: glyph.text for glyph in unusual}).items()))
    if len(texts) != len(font.usual) + len(unusual):
        raise Unfit("characters that share a glyph")
    program = font.subset(texts)
    pairs = [f"<{number:04x}> <{text.encode('utf-16-be').hex()}>\n" for number, text in texts.items()]
    sections = (
        pairs[at : at + MOST_IN_A_CMAP_SECTION] for at in range(0, len(pairs), MOST_IN_A_CMAP_SECTION)
    )
    cmap = CMAP.format("".join(f"{len(some)} beginbfchar\n{''.join(some)}endbfchar\n" for some in sections))
    # Six capitals tell one subset of a font from another.
    tag = "".join(chr(ord("A") + byte % 26) for byte in hashlib.sha256(cmap.encode() + program).digest()[:6])
    widths = "".join(
        f"{font.advance(number)} " if number - 1 in texts else f"] {number} [{font.advance(number)} "
        for number in texts
    )
    return Subset(
        f"/{tag}+{font.name}",
        zlib.compress(program, 9),
        len(program),
        widths.removeprefix("] ") + "]",
        zlib.compress(cmap.encode(), 9),
    )
