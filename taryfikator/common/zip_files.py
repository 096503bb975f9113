"""A ZIP from outside, which may be a workbook. Its size is checked before any of it is unpacked."""

import io
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

ZIP = b"PK\x03\x04"
MOST_ENTRIES = 10_000
# Only these methods unpack no more than is asked for, whatever size a file declares.
UNPACKED_AS_DECLARED = (ZIP_STORED, ZIP_DEFLATED)


def open_zip(content: bytes) -> ZipFile:
    """Opening one builds its whole list of files, so their signatures are counted first."""
    if content.count(b"PK\x01\x02") > MOST_ENTRIES:
        raise Refusal("invalid_input", msg("The file holds more than %(limit)s files.", limit=MOST_ENTRIES))
    try:
        return ZipFile(io.BytesIO(content))
    except (ValueError, NotImplementedError) as error:
        raise BadZipFile from error
