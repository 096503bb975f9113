"""Database triggers that refuse changes to frozen rows.

They are dropped before `migrate` and made anew after it. SQLite loses a table's triggers whenever a
migration rebuilds the table, and a data migration has to be able to reshape frozen rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor

PREFIX = "guard_"


@dataclass(frozen=True)
class Guard:
    """Listed in a model's `guards`. `when` is SQL in which {row} stands for the row concerned."""

    name: str
    reason: str
    when: str = "1 = 1"
    on: tuple[str, ...] = ("UPDATE", "DELETE")
    except_fields: tuple[str, ...] = ()

    def trigger_name(self, event: str) -> str:
        return f"{PREFIX}{self.name}_{event.lower()}"

    def statements(self, model: type[models.Model], connection: BaseDatabaseWrapper) -> Iterator[str]:
        quote, reason = connection.ops.quote_name, self.reason.replace("'", "''")
        table = quote(model._meta.db_table)
        for event in self.on:
            name = self.trigger_name(event)
            when = self.when.format(row="NEW" if event == "INSERT" else "OLD")
            if event == "UPDATE" and "INSERT" in self.on:
                when = f"({when}) OR ({self.when.format(row='NEW')})"
            if event == "UPDATE" and self.except_fields:
                differs = "IS NOT" if connection.vendor == "sqlite" else "IS DISTINCT FROM"
                columns = [
                    quote(str(field.column))
                    for field in model._meta.concrete_fields
                    if field.name not in self.except_fields
                ]
                when = f"({when}) AND ({' OR '.join(f'OLD.{one} {differs} NEW.{one}' for one in columns)})"
            if connection.vendor == "sqlite":
                yield (
                    f"CREATE TRIGGER {name} BEFORE {event} ON {table} WHEN {when} "
                    f"BEGIN SELECT RAISE(ABORT, '{reason}'); END"
                )
                continue
            yield (
                f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {when} THEN "
                f"RAISE integrity_constraint_violation USING MESSAGE = '{reason}'; END IF; "
                f"RETURN {'OLD' if event == 'DELETE' else 'NEW'}; END $$"
            )
            yield f"CREATE TRIGGER {name} BEFORE {event} ON {table} FOR EACH ROW EXECUTE FUNCTION {name}()"


def installed(using: str = DEFAULT_DB_ALIAS) -> list[str]:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute("SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace")
        return [name for (name,) in cursor.fetchall() if name.startswith(PREFIX)]


def missing() -> list[str]:
    guards = (guard for model in apps.get_models() for guard in getattr(model, "guards", ()))
    return sorted({guard.trigger_name(event) for guard in guards for event in guard.on} - set(installed()))


def drop_all(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for name in installed(using):
            cursor.execute(
                f"DROP TRIGGER {name}" if connection.vendor == "sqlite" else f"DROP FUNCTION {name} CASCADE"
            )


def install_all(using: str = DEFAULT_DB_ALIAS, **signal: Any) -> None:
    connection = connections[using]
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return  # The guards are written for the newest schema.
    with transaction.atomic(using), connection.cursor() as cursor:
        drop_all(using)
        for model in apps.get_models():
            for guard in getattr(model, "guards", ()):
                for statement in guard.statements(model, connection):
                    cursor.execute(statement)
