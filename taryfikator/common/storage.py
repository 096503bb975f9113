"""Where documents are kept."""

import logging
import os
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.core.files.storage import FileSystemStorage

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

logger = logging.getLogger(__name__)

DRAFT_SUFFIX = ".unfinished"


class CannotStore(Refusal, OSError):
    """A page shows it as a message. A job takes it for a fault that will pass, and tries again."""


class DocumentStorage(FileSystemStorage):
    """A file gets its name only once it is whole and on the disk, since a row will vouch for it."""

    def save(self, name: str | None, content: Any, max_length: int | None = None) -> str:
        try:
            return super().save(name, content, max_length)
        except OSError as error:
            logger.error("Cannot store %s: %r", name, error)
            text = msg("The file could not be stored: %(reason)s. Try again later.", reason=error.strerror)
            raise CannotStore("storage", text) from error

    def _save(self, name: str, content: Any) -> str:
        folder = Path(self.path(name)).parent
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"{uuid4().hex}{DRAFT_SUFFIX}"
        try:
            with draft.open("xb") as file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
            while True:
                try:
                    os.link(draft, self.path(name))
                    return name
                except FileExistsError:
                    name = self.get_available_name(name)
        finally:
            draft.unlink(missing_ok=True)
