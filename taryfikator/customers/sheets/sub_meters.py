from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.tables.cells import Cell, to_code
from taryfikator.common.tables.model_columns import column_for, labelled
from taryfikator.common.tables.model_rows import named_row, update_row
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import Sheet
from taryfikator.customers.models import DeliveryPoint, SubMeter


def _to_point_code(cell: Cell) -> str:
    return compact_point_code(to_code(cell))


class SubMeterSheet(Sheet):
    title = _("sub-meters")
    identity = ("point", "start")

    def columns(self) -> list[Column]:
        point = {"required": True, "parse": _to_point_code, "hint": _("PPE")}
        return [
            column_for(SubMeter, "point", aliases=["PPE", "podlicznik"], **point),
            column_for(SubMeter, "parent", aliases=["licznik główny", "PPE nadrzędny"], **point),
            column_for(SubMeter, "start", required=True, aliases=["od"]),
            column_for(SubMeter, "end", aliases=["do"]),
            column_for(SubMeter, "deducted"),
        ]

    def store(self, values: dict[str, Any]) -> str:
        for name in ("point", "parent"):
            values[name] = named_row(DeliveryPoint, values[name], code=values[name])
        return update_row(values["point"].behind.filter(start=values["start"]).first() or SubMeter(), values)

    def rows_of(self, queryset: Any) -> Iterator[dict[str, Any]]:
        for link in queryset.select_related("point", "parent").iterator(chunk_size=1000):
            yield labelled(link) | {"point": link.point.code, "parent": link.parent.code}
