from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db import connection

MOST_COUNTED = 200_000


class LongListPaginator(Paginator):
    """PostgreSQL reads a whole table to count it, so a long, unfiltered list takes the planner's estimate."""

    @cached_property
    def estimate(self) -> int | None:
        rows: Any = self.object_list
        if connection.vendor != "postgresql" or rows.query.where:
            return None
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [rows.model._meta.db_table]
            )
            [estimate] = cursor.fetchone()
        return int(estimate) if estimate > MOST_COUNTED else None

    @cached_property
    def count(self) -> int:
        return self.estimate or super().count
