"""Making, inserting and updating many rows, where the ORM's work for each value would outweigh the database's."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

from django.db import connection, models, transaction
from django.db.models.base import ModelState
from django.db.models.expressions import RawSQL
from django.utils import timezone
from pydantic_core import to_json

from taryfikator.common.fields import MessageField, PrintedNumberField, ScaledField
from taryfikator.common.messages import remembering

Row = TypeVar("Row", bound=models.Model)
Convert = Callable[[Any], Any]
AS_THEY_ARE = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.BooleanField,
    models.ForeignKey,
)


def _to_json(value: Any) -> str:
    return to_json(value).decode()


@cache
def _shape(model: type[models.Model]) -> tuple[dict[str, Any], dict[str, Any], dict[str, str]]:
    """Its constant defaults, the fields whose defaults are made anew, and its foreign keys' columns."""
    fields = model._meta.concrete_fields
    made = {field.attname: field for field in fields if field.has_default() and callable(field.default)}
    constant = {field.attname: field.get_default() for field in fields if field.attname not in made}
    return constant, made, {field.name: field.attname for field in fields if field.is_relation}


def new(model: type[Row], **values: Any) -> Row:
    """As `model(**values)`, but with no checks and no signals."""
    constant, made, keys = _shape(model)
    row, state, related = model.__new__(model), ModelState(), dict[str, Any]()
    stored = row.__dict__ = {**constant, **values, "_state": state}
    for name, field in made.items():
        if name not in values:
            stored[name] = field.default()
    for name, column in keys.items():
        if name in values:
            other = related[name] = stored.pop(name)
            stored[column] = None if other is None else other.id
    state.fields_cache = related
    return row


def new_alike(
    model: type[Row], names: Sequence[str], own: Iterable[Sequence[Any]], **shared: Any
) -> list[Row]:
    """As `new` for each set of `own` values, which are no foreign keys. No other default may be a list or dict."""
    first, rows = new(model, **shared), []
    for values in own:
        row, state = model.__new__(model), ModelState()
        state.fields_cache = first._state.fields_cache.copy()
        stored = row.__dict__ = first.__dict__.copy()
        stored.update(zip(names, values, strict=True), _state=state)
        rows.append(row)
    return rows


def _converter(field: Any) -> Convert | None:
    if isinstance(field, ScaledField):
        return field.in_smallest_units
    if isinstance(field, PrintedNumberField):
        return lambda value: f"{value:f}"
    if isinstance(field, MessageField):
        return remembering(field.get_prep_value)
    if isinstance(field, models.JSONField):
        return _to_json
    if isinstance(field, AS_THEY_ARE) or (
        isinstance(field, models.DateField) and connection.vendor != "sqlite"
    ):
        return None
    return lambda value: field.get_db_prep_save(value, connection)


def _tuples(rows: Sequence[models.Model], fields: Sequence[Any]) -> list[tuple[Any, ...]]:
    """Of two fields or more. A row's values are taken together, while it is in the processor's cache."""
    values = map(itemgetter(*(field.attname for field in fields)), map(vars, rows))
    columns: list[Sequence[Any]] = list(zip(*values, strict=True))
    for place, field in enumerate(fields):
        if convert := _converter(field):
            empty = "" if isinstance(field, MessageField) else None
            columns[place] = [empty if value is None else convert(value) for value in columns[place]]
    return list(zip(*columns, strict=True))


def _take_ids(cursor: Any, table: str, count: int) -> Sequence[int]:
    if connection.vendor == "postgresql":
        cursor.execute(
            "SELECT array_agg(nextval(sequence)) FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass) sequence, "
            "generate_series(1, %s)",
            [table, count],
        )
        return sorted(cursor.fetchone()[0])
    # The transaction holds SQLite's one write lock, and inserting moves the sequence on.
    cursor.execute("SELECT COALESCE(MAX(seq), 0) + 1 FROM sqlite_sequence WHERE name = %s", [table])
    first = cursor.fetchone()[0]
    return range(first, first + count)


def insert_rows(rows: Sequence[Row]) -> Sequence[Row]:
    """As `bulk_create`, for new rows of one model. On PostgreSQL it is a COPY."""
    if not rows:
        return rows
    meta, quote = rows[0]._meta, connection.ops.quote_name
    keys, fields = _shape(type(rows[0]))[2], meta.concrete_fields
    stamps = dict.fromkeys(
        (one.attname for one in fields if getattr(one, "auto_now_add", False)), timezone.now()
    )
    alias = connection.alias
    into = f"{quote(meta.db_table)} ({', '.join(quote(str(field.column)) for field in fields)})"
    with transaction.atomic(savepoint=False), connection.cursor() as cursor:
        for row, pk in zip(rows, _take_ids(cursor, meta.db_table, len(rows)), strict=True):
            stored, state = row.__dict__, row._state
            stored.update(stamps, id=pk)
            state.adding, state.db = False, alias
            for name, other in state.fields_cache.items():
                if other is not None and name in keys:
                    stored[keys[name]] = other.id
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for values in _tuples(rows, fields):
                    copy.write_row(values)
        else:
            cursor.executemany(
                f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(fields))})", _tuples(rows, fields)
            )
    return rows


def update_rows(rows: Sequence[models.Model], names: Sequence[str]) -> None:
    """As `bulk_update`."""
    if not rows:
        return
    meta, quote = rows[0]._meta, connection.ops.quote_name
    fields: list[Any] = [meta.get_field(name) for name in (*names, "id")]
    table, columns = quote(meta.db_table), [quote(field.column) for field in fields]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            arrays = ", ".join(
                f"%s::{field.cast_db_type(connection).partition('(')[0]}[]" for field in fields
            )
            changes = ", ".join(f"{column} = given.{column}" for column in columns[:-1])
            cursor.execute(
                f"UPDATE {table} SET {changes} FROM unnest({arrays}) given({', '.join(columns)}) "
                f"WHERE {table}.id = given.id",
                [list(column) for column in zip(*_tuples(rows, fields), strict=True)],
            )
        else:
            changes = ", ".join(f"{column} = %s" for column in columns[:-1])
            cursor.executemany(f"UPDATE {table} SET {changes} WHERE id = %s", _tuples(rows, fields))


def among(ids: Iterable[int]) -> RawSQL:
    """For an `__in` lookup. Hundreds of parameters take longer to prepare than the query takes to run."""
    return RawSQL(",".join(map(str, map(int, ids))) or "NULL", [])


def among_texts(texts: Iterable[str]) -> RawSQL:
    """As `among`. They go as one parameter."""
    each = "json_array_elements_text(%s::json)" if connection.vendor == "postgresql" else "json_each(%s)"
    return RawSQL(f"SELECT value FROM {each}", [_to_json(list(texts))])


def raw_rows(rows: models.QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """Of a `values_list`, as the database gives them."""
    with connection.cursor() as cursor:
        cursor.execute(*rows.query.sql_with_params())
        return cursor.fetchall()
