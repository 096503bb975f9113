"""Database triggers that refuse changes to frozen rows.

They are dropped before `migrate` and made anew after it. SQLite loses a table's triggers whenever a
migration rebuilds the table, and a data migration has to be able to reshape frozen rows.

The one exception is `erasing()`. Inside it the fields that a model lists as `personal` may change, and
the rows of a model that is `wholly_personal` may be deleted.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils import timezone

from taryfikator.common.schema_state import is_migrated

PREFIX = "guard_"
ERASING = "erasing"
NOT_ERASING = f"NOT EXISTS (SELECT 1 FROM common_mark WHERE name = '{ERASING}')"


@dataclass(frozen=True)
class Guard:
    """Listed in a model's `guards`. `when` is SQL in which {row} stands for the row concerned."""

    name: str
    reason: str
    when: str = "1 = 1"
    on: tuple[str, ...] = ("UPDATE", "DELETE")
    except_fields: tuple[str, ...] = ()
    # PostgreSQL then checks all of a statement's new rows in one query. `when` must not read their own table.
    inserts_together: bool = False

    def trigger_name(self, event: str) -> str:
        return f"{PREFIX}{self.name}_{event.lower()}"

    def statements(self, model: type[models.Model], connection: BaseDatabaseWrapper) -> Iterator[str]:
        quote, reason = connection.ops.quote_name, self.reason.replace("'", "''")
        table = quote(model._meta.db_table)
        differs = "IS NOT" if connection.vendor == "sqlite" else "IS DISTINCT FROM"

        def changes_other_than(names: tuple[str, ...]) -> str:
            columns = (quote(str(one.column)) for one in model._meta.concrete_fields if one.name not in names)
            return " OR ".join(f"OLD.{column} {differs} NEW.{column}" for column in columns)

        for event in self.on:
            name = self.trigger_name(event)
            when = self.when.format(row="NEW" if event == "INSERT" else "OLD")
            if event == "UPDATE" and "INSERT" in self.on:
                when = f"({when}) OR ({self.when.format(row='NEW')})"
            if event == "UPDATE" and self.except_fields:
                when = f"({when}) AND ({changes_other_than(self.except_fields)})"
            if event == "UPDATE" and (personal := getattr(model, "personal", ())):
                when = f"({when}) AND ({NOT_ERASING} OR {changes_other_than(personal)})"
            if event == "DELETE" and getattr(model, "wholly_personal", False):
                when = f"({when}) AND {NOT_ERASING}"
            if connection.vendor == "sqlite":
                yield (
                    f"CREATE TRIGGER {name} BEFORE {event} ON {table} WHEN {when} "
                    f"BEGIN SELECT RAISE(ABORT, '{reason}'); END"
                )
                continue
            timing, each = "BEFORE", "FOR EACH ROW"
            if event == "INSERT" and self.inserts_together:
                when = f"EXISTS (SELECT 1 FROM added WHERE {self.when.format(row='added')})"
                timing, each = "AFTER", "REFERENCING NEW TABLE AS added FOR EACH STATEMENT"
            yield (
                f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF {when} THEN "
                f"RAISE integrity_constraint_violation USING MESSAGE = '{reason}'; END IF; "
                f"RETURN {'OLD' if event == 'DELETE' else 'NEW'}; END $$"
            )
            yield f"CREATE TRIGGER {name} {timing} {event} ON {table} {each} EXECUTE FUNCTION {name}()"


@contextmanager
def erasing() -> Iterator[None]:
    """The mark is gone before the transaction ends, so no other connection ever sees it."""
    with transaction.atomic():
        mark = apps.get_model("common", "Mark").objects.create(name=ERASING, at=timezone.now())
        yield
        mark.delete()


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
    if not is_migrated(using):
        return  # The guards are written for the newest schema.
    with transaction.atomic(using), connection.cursor() as cursor:
        drop_all(using)
        for model in apps.get_models():
            for guard in getattr(model, "guards", ()):
                for statement in guard.statements(model, connection):
                    cursor.execute(statement)
