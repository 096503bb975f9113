"""HTML to PDF: from shared layouts where it fits them, and by a full layout where it does not."""

import logging
from contextlib import suppress

from taryfikator.common.pdf import lay_out
from taryfikator.common.typesetting.files import write
from taryfikator.common.typesetting.markup import Unfit, read_source
from taryfikator.common.typesetting.pages import paginate
from taryfikator.common.typesetting.portions import PORTION, write_in_portions

logger = logging.getLogger(__name__)


def typeset(html: str) -> bytes:
    try:
        return from_shared_layouts(html)
    except Unfit as reason:
        logger.info("A PDF needs a full layout, for %s", reason)
    return from_full_layout(html)


def from_shared_layouts(html: str) -> bytes:
    source = read_source(html)
    return write(source, paginate(source.blocks))


def from_full_layout(html: str) -> bytes:
    if len(html) > PORTION:
        with suppress(Unfit):
            return write_in_portions(read_source(html))
    return lay_out(html).write_pdf()
