"""The first file of a backup: what made it, and the schema that its rows have."""

import json
from importlib.metadata import version
from typing import Any, NamedTuple

from django.db.migrations.loader import MigrationLoader
from django.utils.crypto import salted_hmac

from taryfikator.backups import archive
from taryfikator.backups.tables import Table, all_tables
from taryfikator.common.messages import msg

NAME = "manifest.json"
FORMAT = 1


class Origin(NamedTuple):
    """The database that a backup was made of. `migrations` are each app's last."""

    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    same_key: bool


def _columns(tables: dict[str, Table]) -> dict[str, list[str]]:
    return {name: table.columns for name, table in tables.items()}


def current_manifest(loader: MigrationLoader | None = None) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": version("taryfikator"),
        # It tells whether two installations have the same key, and nothing about the key.
        "key": salted_hmac("backup", "", algorithm="sha256").hexdigest()[:16],
        "migrations": dict((loader or MigrationLoader(None)).graph.leaf_nodes()),
        "tables": _columns(all_tables()),
    }


def read_manifest(name: str, content: bytes) -> Origin:
    loader = MigrationLoader(None)
    ours = current_manifest(loader)
    try:
        theirs = json.loads(content) if name == NAME and len(content) < 10**6 else {}
        form, made_by, key, columns = (theirs[part] for part in ("format", "version", "key", "tables"))
        migrations = list(theirs["migrations"].items())
        is_known = form == FORMAT and all(one in loader.graph for one in migrations)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise archive.damaged(archive.NOT_A_BACKUP) from None
    if not is_known:
        text = msg(
            "it was made by a later version, %(version)s. Upgrade first",
            version=ascii(made_by)[:40].strip("'"),
        )
        raise archive.damaged(text)
    is_older = theirs["migrations"] != ours["migrations"]
    tables = all_tables(loader.graph.make_state(migrations).apps) if is_older else all_tables()
    if not tables or columns != _columns(tables):
        raise archive.damaged(archive.NOT_A_BACKUP)
    return Origin(migrations, tables, same_key=key == ours["key"])
