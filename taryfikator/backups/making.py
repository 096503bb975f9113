"""A backup of one moment, made while work goes on."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from django.core.files.storage import default_storage
from django.db import connection, models, transaction

from taryfikator.backups import archive, manifest
from taryfikator.backups.tables import all_tables
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.schema_state import is_migrated
from taryfikator.common.storage import DRAFT_SUFFIX
from taryfikator.common.tables.models import Upload


@dataclass
class Contents:
    rows: int = 0
    files: int = 0
    missing: list[str] = field(default_factory=list)
    same_key: bool = True


def make_backup(path: Path) -> Contents:
    """The file appears only when it is whole, and only its owner can read it."""
    if path.exists():
        raise Refusal("invalid_input", msg("%(name)s already exists.", name=str(path)))
    if not is_migrated():
        raise Refusal("invalid_input", msg("The database is not of this version. Run the migrate command."))
    with tempfile.TemporaryDirectory(DRAFT_SUFFIX, dir=path.parent) as folder:
        draft = Path(folder) / "backup"
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with archive.writing(file) as put:
                contents = _write(put)
            file.flush()
            os.fsync(file.fileno())
        draft.rename(path)
    return contents


def _write(put: archive.Put) -> Contents:
    contents = Contents()
    put(manifest.NAME, json.dumps(manifest.current_manifest()).encode())
    with _snapshot():
        for name, table in all_tables().items():
            for number, part in enumerate(table.parts(), 1):
                put(f"tables/{name}/{number}.jsonl", b"".join(part))
                contents.rows += len(part)
            contents.missing += _missing_files(table.model)
    # A file is stored before its row, so all that the snapshot names are there by now.
    for name in _stored_files(""):
        with suppress(FileNotFoundError):
            archive.check_size(name, default_storage.size(name))
            with default_storage.open(name) as file:
                put(f"documents/{name}", file.read())
            contents.files += 1
    return contents


@contextmanager
def _snapshot() -> Iterator[None]:
    with connection.cursor() as cursor:
        if connection.vendor != "sqlite":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield
            return
        # `atomic` would take the write lock.
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _missing_files(model: type[models.Model]) -> Iterator[str]:
    if issubclass(model, Upload):
        return  # Its file goes once it is imported.
    for one in model._meta.local_concrete_fields:
        if isinstance(one, models.FileField):
            names = model._base_manager.values_list(one.name, flat=True).iterator()
            yield from (name for name in names if name and not default_storage.exists(name))


def _stored_files(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (folder + name for name in sorted(files) if not name.endswith(DRAFT_SUFFIX))
    for name in sorted(folders):
        if name != "lost+found":
            yield from _stored_files(f"{folder}{name}/")
