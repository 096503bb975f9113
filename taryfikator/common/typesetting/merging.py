"""Many PDFs as one, for a printer."""

import io
from collections.abc import Iterable
from typing import Any

from pypdf import PdfReader, PdfWriter

PRODUCER = "Taryfikator"


def merge_for_both_sides(pdfs: Iterable[bytes]) -> bytes:
    """Each begins on a front side."""
    writer = PdfWriter()
    fonts: dict[str, Any] = {}
    for pdf in pdfs:
        if len(writer.pages) % 2:
            writer.add_blank_page()
        reader = PdfReader(io.BytesIO(pdf))
        if reader.metadata and reader.metadata.producer == PRODUCER:
            _share_fonts(reader, writer, fonts)
        for page in reader.pages:
            writer.add_page(page)
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _share_fonts(reader: PdfReader, writer: PdfWriter, copied: dict[str, Any]) -> None:
    """Our own files name a font after its contents, which WeasyPrint's do not. All their pages have the same."""
    resources: Any = reader.pages[0]["/Resources"]
    fonts = resources["/Font"]
    for key in fonts:
        name = fonts[key]["/BaseFont"]
        if name not in copied:
            copied[name] = fonts[key].clone(writer).indirect_reference
        fonts[key] = copied[name]
