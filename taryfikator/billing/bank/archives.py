"""A ZIP of statements, as a bank hands out a month."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from zipfile import BadZipFile

from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import bad
from taryfikator.common.zip_files import UNPACKED_AS_DECLARED, ZIP, open_zip

MOST_FILES = 1000
WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
# Copies for the eye, signatures, and what operating systems leave in a folder.
NOT_STATEMENTS = (".pdf", ".xades", ".sig", ".ds_store", "thumbs.db")


def is_archive(content: bytes) -> bool:
    """A workbook is a ZIP too."""
    if not content.startswith(ZIP):
        return False
    with suppress(BadZipFile), open_zip(content) as archive:
        return not WORKBOOK_PARTS & set(archive.namelist())
    return False


def files_in(content: bytes, most_megabytes: int) -> Iterator[tuple[str, bytes]]:
    with open_zip(content) as archive:
        members = [
            one
            for one in archive.infolist()
            if not (
                one.filename.lower().endswith((*NOT_STATEMENTS, "/")) or one.filename.startswith("__MACOSX/")
            )
        ]
        if len(members) > MOST_FILES or sum(one.file_size for one in members) > most_megabytes * 2**20:
            raise bad(
                msg(
                    "A ZIP may hold up to %(files)s files and %(most)s MB.",
                    files=MOST_FILES,
                    most=most_megabytes,
                )
            )
        for member in members:
            try:
                if member.compress_type not in UNPACKED_AS_DECLARED:
                    raise BadZipFile
                with archive.open(member) as file:
                    unpacked = file.read(member.file_size + 1)
            except (BadZipFile, RuntimeError, ValueError, EOFError, zlib.error):
                raise bad(msg("The ZIP is damaged or protected by a password. Unpack it first.")) from None
            yield member.filename, unpacked
