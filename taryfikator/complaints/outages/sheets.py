from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.messages import msg
from taryfikator.common.meter_files.clock import to_stamp
from taryfikator.common.periods import WARSAW
from taryfikator.common.tables.cells import bad, to_code, to_text
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.model_columns import column_for
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import NEW, UNCHANGED, Sheet
from taryfikator.complaints.outages.models import Outage
from taryfikator.complaints.outages.recording import record_outage
from taryfikator.customers.metering.readings import find_point


def to_moment(cell: Cell) -> datetime:
    minutes, is_utc = divmod(to_stamp(cell), 2)
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(minutes=minutes)
    if is_utc:
        return moment
    moment = moment.replace(tzinfo=WARSAW)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise bad(
            msg(
                "“%(value)s” falls in a change of the clocks. Add its offset, such as +01:00.",
                value=to_text(cell),
            )
        )
    return moment


class OutageSheet(Sheet):
    """A row is one point. Rows with the same times are one outage."""

    title = _("outages")
    identity = ("point", "started_at")

    def columns(self) -> list[Column]:
        moment: dict[str, Any] = {"parse": to_moment, "required": True, "hint": "31.07.2025 13:00"}
        return [
            Column("point", _("PPE"), to_code, required=True, aliases=["punkt poboru", "kod PPE"]),
            column_for(Outage, "started_at", aliases=["od", "początek"], **moment),
            column_for(Outage, "ended_at", aliases=["do", "koniec"], **moment),
            column_for(Outage, "planned"),
            column_for(Outage, "announced_on"),
            Column("place", _("Place of supply"), hint=_("Empty means the point's address.")),
            column_for(Outage, "description", parse=to_text),
        ]

    def store(self, values: dict[str, Any]) -> str:
        point = find_point(values.pop("point"))
        given = {name: value for name, value in values.items() if value is not None}
        given["description"] = given.get("description", "")[:250]
        return NEW if record_outage(**given, points=[point], today=timezone.localdate())[1] else UNCHANGED
