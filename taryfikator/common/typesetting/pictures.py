"""The little of SVG that bar charts and QR codes use, as PDF operators."""

import re
from typing import NamedTuple
from xml.etree import ElementTree

from taryfikator.common.typesetting.fonts import Glyph
from taryfikator.common.typesetting.layouts import Area, Measure, Style
from taryfikator.common.typesetting.lines import set_line
from taryfikator.common.typesetting.markup import Run, Unfit

ATTRIBUTES = {
    "svg": {"viewBox", "class", "role", "aria-label", "font-family", "font-size", "text-anchor", "fill"},
    "rect": {"x", "y", "width", "height", "fill"},
    "text": {"x", "y"},
    "path": {"class", "stroke", "d"},
}
ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
# Wider than any label.
LABEL_WIDTH = 10_000

_DASHES = re.compile(r"M0 0\.5(?:h\d+|m-?\d+ \d+)*")
_STEP = re.compile(r"h(\d+)|m(-?\d+) (\d+)")
_COLOUR = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6})")


class Picture(NamedTuple):
    operators: str
    unusual: frozenset[Glyph]


def draw(svg: str, area: Area) -> Picture:
    root = ElementTree.fromstring(svg)
    left, top, width, height = map(float, root.attrib["viewBox"].split())
    if not (width and height):
        raise Unfit("an empty picture")
    scale = min(area.width / width, area.height / height)
    left = area.left + (area.width - width * scale) / 2 - left * scale
    top = area.top + (area.height - height * scale) / 2 - top * scale
    operators = [f"q {scale:.6f} 0 0 {scale:.6f} {left:.4f} {top:.4f} cm"]
    unusual: set[Glyph] = set()
    for element in root.iter():
        name = element.tag.rpartition("}")[2]
        if name not in ATTRIBUTES or not ATTRIBUTES[name].issuperset(element.attrib):
            raise Unfit(f"the element {name} of a picture")
        given = root.attrib | element.attrib
        if name == "rect" and float(given["height"]) > 0:
            sides = " ".join(given[side] for side in ("x", "y", "width", "height"))
            operators.append(f"{_colour(given['fill'])} rg {sides} re f")
        elif name == "path":
            operators.append(f"{_colour(given['stroke'])} RG\n{_dashes(given['d'])}S")
        elif name == "text" and element.text:
            line = set_line((Run("", element.text),), _label_measure(given))
            operators.append(f"BT {line.at(float(given['y']))}ET")
            unusual |= line.unusual
    return Picture("\n".join([*operators, "Q\n"]), frozenset(unusual))


def _label_measure(given: dict[str, str]) -> Measure:
    style = Style(400, float(given["font-size"]), _colour(given["fill"]))
    anchor = ANCHORS[given.get("text-anchor", "start")]
    return Measure(float(given["x"]) - LABEL_WIDTH * anchor, LABEL_WIDTH, anchor, False, (("", style),))


def _dashes(path: str) -> str:
    """A QR code is drawn as level dashes, a unit thick."""
    if not _DASHES.fullmatch(path):
        raise Unfit("a path that is no QR code")
    x = row = 0
    dashes = []
    for length, across, down in _STEP.findall(path):
        if length:
            dashes.append(f"{x} {row}.5 m {x + int(length)} {row}.5 l\n")
            x += int(length)
        else:
            x, row = x + int(across), row + int(down)
    return "".join(dashes)


def _colour(value: str) -> str:
    if not (colour := _COLOUR.fullmatch(value)):
        raise Unfit("a colour of a picture")
    digits = colour[1] if len(colour[1]) == 6 else "".join(digit * 2 for digit in colour[1])
    return " ".join(f"{byte / 255:.4f}" for byte in bytes.fromhex(digits))
