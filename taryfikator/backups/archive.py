"""A backup is a gzipped tar of plain files, written and read in one pass. Its last file is a checksum of the rest.

It is read block by block here, not by `TarFile`, which keeps every member in memory and trusts extended headers.
"""

import gzip
import hashlib
import tarfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Protocol

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg

BLOCK = tarfile.BLOCKSIZE
SEAL = "sha256"
MOST_MEGABYTES = 500
LONGEST_NAME = 1000
NOT_A_BACKUP = msg("it is cut short, altered, or not a backup")


class Put(Protocol):
    def __call__(self, name: str, content: bytes) -> None: ...


def damaged(reason: Message) -> Refusal:
    return Refusal("invalid_input", msg("This archive cannot be restored: %(reason)s.", reason=reason))


def check_size(name: str, size: int) -> None:
    if not 0 <= size <= MOST_MEGABYTES * 10**6:
        raise Refusal(
            "invalid_input",
            msg("A backup cannot hold %(name)s: it is over %(most)s MB.", name=name, most=MOST_MEGABYTES),
        )


def is_plain(name: str) -> bool:
    return name.isprintable() and "\\" not in name and not {"", ".", ".."} & set(name.split("/"))


def _stamp(name: str, content: bytes) -> bytes:
    return name.encode() + b"\0" + hashlib.sha256(content).digest()


@contextmanager
def writing(file: IO[bytes]) -> Iterator[Put]:
    checksum = hashlib.sha256()

    def put(name: str, content: bytes) -> None:
        if not is_plain(name):
            raise Refusal("invalid_input", msg("A backup cannot hold the name %(name)s.", name=ascii(name)))
        check_size(name, len(content))
        header = tarfile.TarInfo(name)
        header.size, header.mode, header.mtime = len(content), 0o600, int(time.time())
        packed.writelines([header.tobuf(tarfile.GNU_FORMAT, "utf-8"), content, bytes(-len(content) % BLOCK)])
        checksum.update(_stamp(name, content))

    with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file) as packed:
        yield put
        put(SEAL, checksum.hexdigest().encode())
        packed.write(bytes(2 * BLOCK))


def members(file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """Only when it ends with no refusal is the archive known to be whole."""
    checksum = hashlib.sha256()
    try:
        with gzip.GzipFile(fileobj=file, mode="rb") as packed:
            while (member := _next_member(packed))[0] != SEAL:
                checksum.update(_stamp(*member))
                yield member
            if member[1] != checksum.hexdigest().encode() or packed.read(3 * BLOCK) != bytes(2 * BLOCK):
                raise damaged(NOT_A_BACKUP)
    except (gzip.BadGzipFile, EOFError, zlib.error, tarfile.HeaderError, UnicodeError):
        raise damaged(NOT_A_BACKUP) from None


def _next_member(packed: gzip.GzipFile) -> tuple[str, bytes]:
    def next_header() -> tarfile.TarInfo:
        return tarfile.TarInfo.frombuf(packed.read(BLOCK), "utf-8", "surrogateescape")

    def read(size: int) -> bytes:
        content = packed.read(size)
        packed.read(-size % BLOCK)
        return content

    header = next_header()
    name = header.name
    if header.type == tarfile.GNUTYPE_LONGNAME and 0 < header.size <= LONGEST_NAME:
        name, header = read(header.size).rstrip(b"\0").decode(), next_header()
    if header.type != tarfile.REGTYPE or not is_plain(name):
        raise unexpected(name)
    check_size(name, header.size)
    return name, read(header.size)


def unexpected(name: str) -> Refusal:
    return damaged(msg("%(name)s does not belong in a backup", name=ascii(name[:200])))
