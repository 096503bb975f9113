"""Text as glyphs, by HarfBuzz, which also shapes it in a full layout."""

import string
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import uharfbuzz as harfbuzz

from taryfikator.common.pdf import FONTS, font_path
from taryfikator.common.typesetting.markup import Unfit

# Every file embeds these, so that nearly all have the same fonts, which are cut once.
USUAL_CHARACTERS = f"{string.ascii_letters}{string.digits} ąćęłńóśźżĄĆĘŁŃÓŚŹŻ.,:;-–−·/()%@&\"'„”×=+_"
USUAL_LIGATURES = ("ff", "ft")
# Marks are placed by offsets, and controls and odd spaces have rules of their own.
UNFIT_CATEGORIES = ("M", "C", "Z")
SPACES = " \N{NO-BREAK SPACE}"
PDF_UNITS = 1000


class Glyph(NamedTuple):
    weight: int
    number: int
    text: str


class Shaped(NamedTuple):
    """`width` is in ems, and `operand` is for the PDF operator TJ."""

    width: float
    operand: str
    unusual: frozenset[Glyph]


class Font:
    def __init__(self, weight: int) -> None:
        self.weight = weight
        self.name = font_path(FONTS[weight]).stem
        self.face = harfbuzz.Face(font_path(FONTS[weight]).read_bytes())
        self.font = harfbuzz.Font(self.face)
        self.font.scale = PDF_UNITS, PDF_UNITS
        known = map(chr, self.face.unicodes)
        self.characters = frozenset(SPACES).union(
            one for one in known if not unicodedata.category(one).startswith(UNFIT_CATEGORIES)
        )
        self.usual = {
            self._buffer(text).glyph_infos[0].codepoint: text
            for text in (*USUAL_LIGATURES, *USUAL_CHARACTERS)
        }

    def advance(self, glyph: int) -> int:
        return self.font.get_glyph_h_advance(glyph)

    def width(self, text: str) -> float:
        return sum(one.x_advance for one in self._buffer(text).glyph_positions) / PDF_UNITS if text else 0

    def shape(self, text: str) -> Shaped:
        buffer = self._buffer(text)
        glyphs = buffer.glyph_infos
        ends = [*(glyph.cluster for glyph in glyphs[1:]), len(text)]
        width, operand, unusual = 0, "", set()
        for glyph, place, end in zip(glyphs, buffer.glyph_positions, ends, strict=True):
            number, stands_for = glyph.codepoint, text[glyph.cluster : end]
            if not stands_for or place.x_offset or place.y_offset:
                raise Unfit("a character made of several glyphs")
            if number not in self.usual:
                unusual.add(Glyph(self.weight, number, stands_for))
            elif stands_for != self.usual[number] and stands_for not in SPACES:
                raise Unfit("a character that shares its glyph")
            width += place.x_advance
            kerning = self.advance(number) - place.x_advance
            operand += f"{number:04x}>{kerning}<" if kerning else f"{number:04x}"
        return Shaped(width / PDF_UNITS, f"[<{operand}>]".replace("<>", ""), frozenset(unusual))

    def subset(self, glyphs: Iterable[int]) -> bytes:
        """The glyphs keep their numbers."""
        wanted = harfbuzz.SubsetInput()
        wanted.glyph_set.update(set(glyphs))
        wanted.drop_table_tag_set.update(
            {int.from_bytes(tag) for tag in (b"BASE", b"GDEF", b"GPOS", b"GSUB")}
        )
        flags = harfbuzz.SubsetFlags
        wanted.flags = flags.RETAIN_GIDS | flags.NO_HINTING | flags.NO_LAYOUT_CLOSURE
        return harfbuzz.subset(self.face, wanted).blob.data

    def _buffer(self, text: str) -> harfbuzz.Buffer:
        if not self.characters.issuperset(text):
            raise Unfit("a character outside the font")
        buffer = harfbuzz.Buffer()
        buffer.add_codepoints(list(map(ord, text)))
        buffer.language = "pl"
        buffer.guess_segment_properties()
        harfbuzz.shape(self.font, buffer)
        return buffer


@cache
def font_of(weight: int) -> Font:
    return Font(weight)


@lru_cache(4000)
def shaped(text: str, weight: int) -> Shaped:
    return font_of(weight).shape(text)
