"""Every model's rows as JSON Lines, the same for SQLite and PostgreSQL.

Values are copied as the database holds them, so no field's own conversion or `save()` runs on the way.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.apps.registry import Apps
from django.contrib.sessions.models import Session
from django.db import connection, models

PART_BYTES = 4 * 2**20
MICROSECOND = timedelta(microseconds=1)


def _exactly(*kinds: type) -> Callable[[Any], Any]:
    def check(value: Any) -> Any:
        if type(value) not in kinds:
            raise TypeError(f"{value!r:.40} is not of type {kinds[0].__name__}")
        return value

    return check


def _encode(value: Any) -> Any:
    """For what JSON has no type of."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, datetime):
        return (value if value.tzinfo else value.replace(tzinfo=UTC)).isoformat()
    return value // MICROSECOND if isinstance(value, timedelta) else str(value)


def _decoder(field: Any) -> Callable[[Any], Any]:
    while field.is_relation:
        field = field.target_field
    kind, ops, whole = field.get_internal_type(), connection.ops, _exactly(int)
    if kind.endswith(("IntegerField", "AutoField")):
        return whole
    decoders: dict[str, Callable[[Any], Any]] = {
        "BooleanField": lambda value: bool(_exactly(bool, int)(value)),
        "FloatField": _exactly(float, int),
        "DecimalField": lambda value: str(Decimal(str(value))),
        "BinaryField": lambda value: b64decode(value, validate=True),
        "DateField": lambda value: ops.adapt_datefield_value(date.fromisoformat(value)),
        "TimeField": lambda value: ops.adapt_timefield_value(time.fromisoformat(value)),
        "DateTimeField": lambda value: ops.adapt_datetimefield_value(datetime.fromisoformat(value)),
        "DurationField": lambda value: field.get_db_prep_value(whole(value) * MICROSECOND, connection),
        "UUIDField": lambda value: field.to_python(value).hex,
    }
    return decoders.get(kind, _exactly(str))


class Table:
    def __init__(self, model: type[models.Model]) -> None:
        self.model, self.name = model, model._meta.db_table
        own = (field for field in model._meta.local_concrete_fields if not getattr(field, "generated", False))
        self.fields = sorted(own, key=lambda field: str(field.column))
        self.columns = [str(field.column) for field in self.fields]
        self._table = connection.ops.quote_name(self.name)
        self._columns = ", ".join(map(connection.ops.quote_name, self.columns))

    def parts(self) -> Iterator[list[bytes]]:
        if self.model is Session:
            return  # A stolen backup must not log anyone in.
        part, size = [], 0
        key = connection.ops.quote_name(str(self.model._meta.pk.column))
        with connection.chunked_cursor() as cursor:
            cursor.execute(f"SELECT {self._columns} FROM {self._table} ORDER BY {key}")
            while rows := cursor.fetchmany(200):
                for row in rows:
                    part.append(json.dumps(row, default=_encode, separators=(",", ":")).encode() + b"\n")
                    size += len(part[-1])
                    if size >= PART_BYTES:
                        yield part
                        part, size = [], 0
        if part:
            yield part

    def rows(self, lines: Iterator[bytes]) -> Iterator[list[Any]]:
        decoders = [_decoder(field) for field in self.fields]
        for line in lines:
            values = zip(decoders, _exactly(list)(json.loads(line)), strict=True)
            yield [None if value is None else decode(value) for decode, value in values]

    def insert(self, rows: Iterator[list[Any]]) -> None:
        with connection.cursor() as cursor, connection.wrap_database_errors:
            if connection.vendor == "sqlite":
                marks = ", ".join(["%s"] * len(self.columns))
                cursor.executemany(f"INSERT INTO {self._table} ({self._columns}) VALUES ({marks})", rows)  # type: ignore[arg-type]
                return
            with cursor.copy(f"COPY {self._table} ({self._columns}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)


def all_tables(registry: Apps = apps) -> dict[str, Table]:
    stored = (
        one
        for one in registry.get_models(include_auto_created=True)
        if one._meta.managed and not one._meta.proxy
    )
    return {model._meta.db_table: Table(model) for model in stored}
