from typing import Any

from django.core.management.commands import migrate
from django.db import connections
from django.db.migrations.executor import MigrationExecutor

from taryfikator.common.schema_state import start_if_empty


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        if not any(options[name] for name in ("app_label", "fake", "plan", "check_unapplied", "prune")):
            executor = MigrationExecutor(connections[options["database"]])
            start_if_empty(executor, executor.loader.graph.leaf_nodes())
        super().handle(*args, **options)
