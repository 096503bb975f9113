"""Filling an empty installation from a backup: all of it, or nothing."""

import io
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from taryfikator.backups import archive
from taryfikator.backups.making import Contents
from taryfikator.backups.manifest import Origin, read_manifest
from taryfikator.backups.tables import Table
from taryfikator.common import triggers
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.schema_state import start_if_empty
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company

BAD_ROWS = (ValueError, TypeError, ArithmeticError, RecursionError, DataError, IntegrityError)


def check_backup(file: IO[bytes]) -> Contents:
    """Reads all of it and stores nothing."""
    origin = _origin_of(file)
    contents = Contents(same_key=origin.same_key)
    for name, table, content in _parts(file, origin, contents):
        if table:
            with _blaming(name):
                for _row in table.rows(io.BytesIO(content)):
                    pass
    return contents


def restore_backup(file: IO[bytes]) -> Contents:
    """An earlier version's rows go into that version's tables, and are migrated from there."""
    origin = _origin_of(file)
    contents, stored = Contents(same_key=origin.same_key), []
    # The first pass finds damage before anything is written.
    _check_room(sum(len(content) for _, table, content in _parts(file, origin, Contents()) if not table))
    if _is_in_use():
        raise Refusal("not_empty", msg("This installation holds data. Restore into a new, empty one."))
    _make_tables(origin)
    try:
        with _replacing(origin.tables):
            for name, table, content in _parts(file, origin, contents):
                if table:
                    with _blaming(name):
                        table.insert(table.rows(io.BytesIO(content)))
                elif not _is_there(name, content):
                    stored.append(default_storage.save(name, ContentFile(content)))
    except BaseException:
        for name in stored:
            default_storage.delete(name)
        raise
    finally:
        ContentType.objects.clear_cache()
    call_command("migrate", verbosity=0)
    if connection.vendor != "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
    return contents


def _origin_of(file: IO[bytes]) -> Origin:
    file.seek(0)
    return read_manifest(*next(archive.members(file), ("", b"")))


def _parts(file: IO[bytes], origin: Origin, contents: Contents) -> Iterator[tuple[str, Table | None, bytes]]:
    """Rows of a table, or with no table a document under its name in the storage."""
    file.seek(0)
    for name, content in islice(archive.members(file), 1, None):
        if (found := re.fullmatch(r"tables/(\w+)/\d+\.jsonl", name)) and found[1] in origin.tables:
            contents.rows += content.count(b"\n")
            yield name, origin.tables[found[1]], content
        elif name.startswith("documents/"):
            contents.files += 1
            yield name.removeprefix("documents/"), None, content
        else:
            raise archive.unexpected(name)


def _make_tables(origin: Origin) -> None:
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    wanted = {one for last in origin.migrations for one in graph.forwards_plan(last)}
    if any(one in graph and one not in wanted for one in executor.loader.applied_migrations):
        text = msg(
            "This backup is of an earlier version. Restore it into a new database, before any migrate."
        )
        raise Refusal("not_empty", text)
    if not start_if_empty(executor, origin.migrations):
        executor.migrate(origin.migrations)


def _check_room(size: int) -> None:
    folder = next(one for one in (settings.MEDIA_ROOT, *settings.MEDIA_ROOT.parents) if one.exists())
    if size > shutil.disk_usage(folder).free:
        raise archive.damaged(msg("its documents need %(size)s MB of free space", size=size // 10**6 + 1))


def _is_in_use() -> bool:
    present = connection.introspection.table_names()
    return any(
        one._meta.db_table in present and one._base_manager.exists() for one in (User, Company, Customer)
    )


def _is_there(name: str, content: bytes) -> bool:
    """A move to another database finds the documents in place."""
    if not default_storage.exists(name):
        return False
    with default_storage.open(name) as file:
        if file.read(len(content) + 1) != content:
            raise archive.damaged(msg("another document is already stored as %(name)s", name=name))
    return True


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except BAD_ROWS as error:
        detail = ascii(str(error).partition("\n")[0][:300])
        raise archive.damaged(msg("%(name)s has a wrong row: %(error)s", name=name, error=detail)) from None


@contextmanager
def _replacing(tables: dict[str, Table]) -> Iterator[None]:
    """`migrate` may have made permissions and the like under ids of its own, so those go too.

    The triggers come back with the `migrate` that follows, or with the rollback.
    """
    with transaction.atomic(), connection.cursor() as cursor:
        triggers.drop_all()
        for statement in connection.ops.sql_flush(no_style(), list(tables), reset_sequences=True):
            cursor.execute(statement)
        yield
        with _blaming("tables"):
            connection.check_constraints()
        for statement in connection.ops.sequence_reset_sql(
            no_style(), [one.model for one in tables.values()]
        ):
            cursor.execute(statement)
