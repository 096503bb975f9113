"""A full layout of a long document, a portion at a time, because WeasyPrint holds 0.15 MB for each row."""

import gc
import io
from collections.abc import Iterable, Iterator
from html import escape

from pypdf import PdfReader, PdfWriter

from taryfikator.common.pdf import WITHOUT_FOOTER, lay_out
from taryfikator.common.typesetting.markup import Block, Source

MOST_ROWS = 300
# In characters of HTML: some fifteen pages.
PORTION = 100_000


def write_in_portions(source: Source) -> bytes:
    """Each portion begins a page. The footers are added last, when the number of pages is known."""
    writer = PdfWriter()
    opening = f'<!DOCTYPE html><html lang="{source.language}"><body>'
    for portion in _portions(source.blocks):
        writer.append(io.BytesIO(lay_out(opening + portion, WITHOUT_FOOTER).write_pdf()))
        gc.collect()  # A layout's boxes refer to one another.
    blank = (
        f'<div title="{escape(source.title)}" style="string-set: title attr(title); break-after: page"></div>'
    )
    footers = PdfReader(io.BytesIO(lay_out(opening + blank * len(writer.pages)).write_pdf()))
    for page, footer in zip(writer.pages, footers.pages, strict=True):
        page.merge_page(footer)
        page.compress_content_streams()
    writer.add_metadata({"/Title": source.title})
    writer.compress_identical_objects()
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _portions(blocks: Iterable[Block]) -> Iterator[str]:
    """A portion ends after a table or a division, so that no heading is parted from what it heads."""
    portion = ""
    for piece in (piece for block in blocks for piece in _pieces(block)):
        portion += piece
        if len(portion) >= PORTION and piece.endswith(("</table>", "</div>")):
            yield portion
            portion = ""
    if portion:
        yield portion


def _pieces(block: Block) -> Iterator[str]:
    if not block.rows:
        yield block.html
    for start in range(0, len(block.rows), MOST_ROWS):
        rows = "".join(block.rows[start : start + MOST_ROWS])
        yield f"{block.opening}{block.head}<tbody>{rows}</tbody></table>"
