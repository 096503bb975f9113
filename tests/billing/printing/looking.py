"""PDFs as a viewer and a scanner see them, by PDFium and ZXing."""

import io

import numpy as np
import pypdfium2
import zxingcpp
from PIL import ImageFilter
from pypdf import PdfReader

# In points, and in levels of 255 after a blur that forgives a glyph's being rounded to the next pixel.
MOST_SHIFT, MOST_SHADE = 0.25, 64


def pictures(pdf, scale=2):
    return [page.render(scale).to_pil() for page in pypdfium2.PdfDocument(pdf)]


def scanned(pdf):
    """What its QR codes hold, at 300 dots to the inch."""
    found = (zxingcpp.read_barcodes(page, zxingcpp.QRCode) for page in pictures(pdf, 300 / 72))
    return sorted(code.bytes.decode() for codes in found for code in codes)


def characters(page):
    """For each character that the page shows, its places in the order of reading."""
    text, places = page.get_textpage(), {}
    for index in range(text.count_chars()):
        character = chr(pypdfium2.raw.FPDFText_GetUnicode(text, index))
        if not character.isspace():
            # PDFium marks a hyphen that ends a line.
            places.setdefault(character.replace("\x02", "-"), []).append(text.get_charbox(index))
    return places


def outline(pdf):
    return [
        (one.level, one.get_title(), one.get_dest().get_index())
        for one in pypdfium2.PdfDocument(pdf).get_toc()
    ]


def links(pdf):
    """With the page, and the top left corner."""
    return {
        (number, one["/A"]["/URI"], round(one["/Rect"][0]), round(max(one["/Rect"][1::2])))
        for number, page in enumerate(PdfReader(io.BytesIO(pdf)).pages)
        for one in page.annotations or ()
    }


def differences(one, other):
    """In words. None means the same characters in the same places, and the same pixels."""
    first, second = pypdfium2.PdfDocument(one), pypdfium2.PdfDocument(other)
    if len(first) != len(second):
        return [f"{len(first)} pages against {len(second)}"]
    found = [f"{look(one)} against {look(other)}" for look in (outline, links) if look(one) != look(other)]
    if first.get_metadata_value("Title") != second.get_metadata_value("Title"):
        found.append("the title")
    for number, pages in enumerate(zip(first, second, strict=True), 1):
        ours, theirs = map(characters, pages)
        for character in sorted(ours.keys() | theirs.keys()):
            here, there = (np.array(page.get(character, ())) for page in (ours, theirs))
            if len(here) != len(there):
                found.append(f"page {number}: {character} {len(here)} times against {len(there)}")
            elif (shift := abs(here[:, None] - there).max(axis=2).min(axis=1).max()) > MOST_SHIFT:
                found.append(f"page {number}: {character} is {shift:.2f} pt away")
        blurred = (page.render(2).to_pil().filter(ImageFilter.BoxBlur(1)) for page in pages)
        if (shade := abs(np.subtract(*(np.asarray(one, np.int16) for one in blurred))).max()) > MOST_SHADE:
            found.append(f"page {number}: a pixel differs by {shade}")
    return found
