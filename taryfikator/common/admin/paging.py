import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db import connection
from django.db.models import Aggregate, Count

MOST_COUNTED = 200_000
# The planner may be far out about a filter, so it is believed only if a tenth of that many rows are really there.
CHECKED_SHARE = 10


class LongListPaginator(Paginator):
    """PostgreSQL reads a whole table to count it, so a long list takes the planner's estimate."""

    object_list: Any
    # What the list adds up, by name.
    to_sum: Mapping[str, Aggregate] = {}

    @cached_property
    def estimate(self) -> int | None:
        if connection.vendor != "postgresql":
            return None
        ids = self.object_list.order_by().values("pk")
        if (stored := _rows_in(ids.model._meta.db_table)) <= MOST_COUNTED:
            return None
        if not ids.query.where:
            return stored
        # A filter that can match nothing has no plan.
        plans = json.loads(ids.explain(format="json") or "[]")
        expected = plans[0]["Plan"]["Plan Rows"] if plans else 0
        return expected if expected > MOST_COUNTED and ids[MOST_COUNTED // CHECKED_SHARE :].exists() else None

    @cached_property
    def count(self) -> int:
        if self.estimate:
            return self.estimate
        if self.to_sum and self.object_list.query.where and connection.vendor == "postgresql":
            # The planner expects few enough rows to sum, so one pass gives both.
            self.sums = self.object_list.aggregate(row_count=Count("*"), **self.to_sum)
            return self.sums["row_count"]
        return super().count

    @cached_property
    def sums(self) -> dict[str, Any]:
        return self.object_list.aggregate(**self.to_sum)

    def _count_exactly(self) -> None:
        for cached in ("count", "num_pages"):
            vars(self).pop(cached, None)
        self.estimate = None

    def page(self, number: int | str) -> Page:
        """Finding the ids first spares the database joining and sorting whole rows that the page will not show."""
        if self.estimate and int(number) * self.per_page > MOST_COUNTED // CHECKED_SHARE:
            # The estimate's last page may lie past the list's end, or short of it.
            self._count_exactly()
            number = min(int(number), self.num_pages)
        page, rows = super().page(number), self.object_list
        if connection.vendor == "postgresql" and rows.query.select_related and not rows.query.distinct:
            ids: Any = page.object_list
            page.object_list = rows.filter(pk__in=list(ids.values_list("pk", flat=True)))
        return page


def _rows_in(table: str) -> int:
    with connection.cursor() as cursor:
        cursor.execute("SELECT reltuples FROM pg_class WHERE oid = %s::regclass", [table])
        return int(cursor.fetchone()[0])
