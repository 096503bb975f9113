"""How far the database is migrated, and the quick way to start an empty one."""

from collections.abc import Sequence
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.migrations.executor import MigrationExecutor

Node = tuple[str, str]


def is_migrated(using: str = DEFAULT_DB_ALIAS) -> bool:
    executor = MigrationExecutor(connections[using])
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def start_if_empty(executor: MigrationExecutor, last_migrations: Sequence[Node]) -> bool:
    """Makes the tables that these migrations lead to, in one step.

    Run one by one, they rebuild Django's picture of every model each time, which takes half a minute.
    An empty database has no rows for them to reshape, and a test holds the two ways equal.
    """
    connection, loader = executor.connection, executor.loader
    if connection.introspection.table_names():
        return False
    nodes = list(dict.fromkeys(node for last in last_migrations for node in loader.graph.forwards_plan(last)))
    models: list[Any] = [
        executor.recorder.Migration,
        *loader.project_state(list(last_migrations)).apps.get_models(),
    ]
    with connection.schema_editor() as editor:
        for model in models:
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        done = [*nodes, *(old for node in nodes for old in loader.graph.nodes[node].replaces)]
        executor.recorder.migration_qs.bulk_create(
            executor.recorder.Migration(app=app, name=name) for app, name in done
        )
    return True
