"""Everything that happened to a version and its parts, from their historical rows."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.translation import show, show_number
from taryfikator.tariffs.editing.parts import PARTS
from taryfikator.tariffs.models import Decision, Rate, TariffVersion, ZoneCalendar, ZoneWindow
from taryfikator.tariffs.rating.vocabulary import YES_NO, ZONES, name_of

# Rows that one person adds or removes this close together are one act, such as a copy or an import.
AT_ONCE = timedelta(seconds=2)
UNTOLD = ("submitted_by", "version", "calendar_id")


class Event(NamedTuple):
    at: datetime
    user: Any
    kind: Any
    sign: str
    subjects: list[str]
    changes: list[tuple[str, str, str]]

    @property
    def subject(self) -> str:
        if len(self.subjects) > 1:
            return f"{capfirst(self.kind._meta.verbose_name_plural)} ({len(self.subjects)})"
        return f"{capfirst(self.kind._meta.verbose_name)}: {self.subjects[0]}"


def events_of(version: TariffVersion) -> list[Event]:
    """The latest first."""
    calendars = ZoneCalendar.history.filter(version_id=version.pk).values("id")
    owned: dict[Any, dict[str, Any]] = {model: {"version_id": version.pk} for model in PARTS.values()}
    owned |= {TariffVersion: {"id": version.pk}, ZoneWindow: {"calendar_id__in": calendars}}
    events = [event for model, owner in owned.items() for event in _events(model, owner)]
    return sorted(events, key=lambda event: event.at, reverse=True)


def _events(model: Any, owner: dict[str, Any]) -> list[Event]:
    events: list[Event] = []
    earlier: dict[int, Any] = {}
    for record in model.history.filter(**owner).select_related("history_user").order_by("history_id"):
        at, user, sign = record.history_date, record.history_user, record.history_type
        last = events[-1] if events else None
        if sign == "~":
            if record.id in earlier and (changes := list(_changes(model, earlier[record.id], record))):
                events.append(Event(at, user, model, sign, [_named(record.instance)], changes))
        elif last and (last.sign, last.user) == (sign, user) and at - last.at < AT_ONCE:
            last.subjects.append("")
        else:
            events.append(Event(at, user, model, sign, [_named(record.instance)], []))
        earlier[record.id] = record
    return events


def _named(row: Any) -> str:
    if isinstance(row, Rate):
        return ", ".join(filter(None, [str(row), row.group, row.zone and show(name_of(row.zone, ZONES))]))
    return str(row)


def _changes(model: Any, before: Any, after: Any) -> Iterator[tuple[str, str, str]]:
    for field in model._meta.concrete_fields:
        old, new = getattr(before, field.attname), getattr(after, field.attname)
        if field.name in UNTOLD or field.attname in UNTOLD or str(old) == str(new):
            continue
        if isinstance(new, dict):
            for key in old | new:
                if old.get(key) != new.get(key):
                    yield f"{field.verbose_name} ({key})", _said(old.get(key)), _said(new.get(key))
        elif field.related_model is Decision:
            decisions = Decision.objects.in_bulk(filter(None, (old, new)))
            yield _("decision"), _said(decisions.get(old)), _said(decisions.get(new))
        else:
            names = dict(field.flatchoices)
            said = [_said(names.get(value, value) if names else value) for value in (old, new)]
            yield field.verbose_name, said[0], said[1]


def _said(value: Any) -> str:
    if isinstance(value, bool):
        return show(YES_NO[str(value).lower()])
    if isinstance(value, Decimal):
        return show_number(value)
    if isinstance(value, date):
        return date_format(value)
    if isinstance(value, list):
        return ", ".join(map(_said, value)) or "–"
    if isinstance(value, dict):
        return ", ".join(f"{name} {_said(one)}" for name, one in value.items() if one is not None)
    return "–" if value in (None, "") else str(value)
