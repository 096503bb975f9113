"""Everything that happened to a version and its parts."""

from typing import Any

from taryfikator.common.history import Event, history_of
from taryfikator.common.translation import show
from taryfikator.tariffs.editing.parts import PARTS
from taryfikator.tariffs.models import Rate, TariffVersion, ZoneCalendar, ZoneWindow
from taryfikator.tariffs.rating.vocabulary import ZONES, name_of


def events_of(version: TariffVersion) -> list[Event]:
    calendars = ZoneCalendar.history.filter(version_id=version.pk).values("id")
    owned: dict[Any, dict[str, Any]] = {model: {"version_id": version.pk} for model in PARTS.values()}
    owned |= {TariffVersion: {"id": version.pk}, ZoneWindow: {"calendar_id__in": calendars}}
    return history_of(owned, _named)


def _named(row: Any) -> str:
    if isinstance(row, Rate):
        return ", ".join(filter(None, [str(row), row.group, row.zone and show(name_of(row.zone, ZONES))]))
    return str(row)
