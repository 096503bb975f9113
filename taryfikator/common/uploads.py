"""Files that people attach. They are stored under names of our own, and leave only as downloads."""

from pathlib import PurePosixPath
from typing import Any

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

MOST_MEGABYTES = 10
# A regulator's decision is often a scan of the whole tariff.
MOST_DECISION_MEGABYTES = 50
ZIP = (b"PK\x03\x04",)
JPEG = (b"\xff\xd8\xff",)
# How each kind of file begins. Text may begin in any way.
SIGNATURES: dict[str, tuple[bytes, ...]] = {
    "pdf": (b"%PDF-",),
    "jpg": JPEG,
    "jpeg": JPEG,
    "png": (b"\x89PNG",),
    "docx": ZIP,
    "xlsx": ZIP,
    "odt": ZIP,
    "txt": (b"",),
    "csv": (b"",),
}


def check_size(size: int | None, most_megabytes: int) -> None:
    if (size or 0) > most_megabytes * 2**20:
        raise Refusal("too_large", msg("A file may have up to %(most)s MB.", most=most_megabytes))


def checked_extension(file: Any) -> str:
    """Refuses a file that is too large, of another kind, or not what its name says."""
    extension = PurePosixPath(file.name).suffix.lower().removeprefix(".")
    check_size(file.size, MOST_MEGABYTES)
    if extension not in SIGNATURES:
        raise Refusal(
            "invalid_input",
            msg("Attach a file of one of these kinds: %(kinds)s.", kinds=", ".join(SIGNATURES)),
        )
    file.seek(0)
    beginning = file.read(8)
    file.seek(0)
    if not beginning or not beginning.startswith(SIGNATURES[extension]):
        raise Refusal(
            "invalid_input", msg("The file is empty, or is not really a .%(kind)s file.", kind=extension)
        )
    return extension
