"""The first file of a backup: what made it, and the schema that its rows have."""

from importlib.metadata import version
from typing import Any

from django.db.migrations.loader import MigrationLoader
from django.utils.crypto import salted_hmac

from taryfikator.config.backups.tables import all_tables

NAME = "manifest.json"
FORMAT = 1


def current_manifest() -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": version("taryfikator"),
        # It tells whether two installations have the same key, and nothing about the key.
        "key": salted_hmac("backup", "", algorithm="sha256").hexdigest()[:16],
        "schema": {
            "migrations": sorted(map(".".join, MigrationLoader(None).graph.leaf_nodes())),
            "tables": {name: table.columns for name, table in all_tables().items()},
        },
    }
