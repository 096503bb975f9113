"""Adding many rows in a few queries, with the history and the way back that `save()` would give them."""

from collections.abc import Sequence
from typing import Any

from django.db import connection, models
from django.utils import timezone
from simple_history.models import HistoricalRecords

from taryfikator.common.acts.recording import note_added
from taryfikator.common.bulk import among, insert_rows
from taryfikator.common.search import DerivedTextField


def add_parts(parts: Sequence[Sequence[models.Model]], in_order: Sequence[type[models.Model]]) -> None:
    """Each part is undone as one. `in_order` lists the rows' models, each after those that it points to."""
    for model in in_order:
        rows = [row for part in parts for row in part if type(row) is model]
        for field in model._meta.concrete_fields:
            for row in rows if isinstance(field, DerivedTextField) else ():
                field.pre_save(row, add=True)
        if insert_rows(rows) and hasattr(model, "history"):
            _open_histories(model, [row.pk for row in rows])
    note_added(parts)


def _open_histories(model: Any, ids: list[int]) -> None:
    """The database copies the rows itself, which spares sending each twice."""
    history, quote = model.history.model, connection.ops.quote_name
    user = getattr(getattr(HistoricalRecords.context, "request", None), "user", None)
    columns = ", ".join(quote(field.column) for field in history.tracked_fields)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {quote(history._meta.db_table)} ({columns}, history_type, history_date, history_user_id) "
            f"SELECT {columns}, '+', %s, %s FROM {quote(model._meta.db_table)} "
            f"WHERE id IN ({among(ids).sql}) ORDER BY id",
            [connection.ops.adapt_datetimefield_value(timezone.now()), user.pk if user else None],
        )
