"""Who changed what and when, from models' historical rows."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import ObjectDoesNotExist
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.common.translation import show_number

# Rows that one person adds or removes this close together are one act, such as a copy or an import.
AT_ONCE = timedelta(seconds=2)
UNTOLD = ("submitted_by", "version", "calendar_id", "search_text", "sort_key")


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


def history_of(owned: Mapping[Any, Mapping[str, Any]], name: Callable[[Any], str] = str) -> list[Event]:
    """Of the rows that each model's filter picks, the latest first."""
    events = [event for model, owner in owned.items() for event in _events(model, owner, name)]
    return sorted(events, key=lambda event: event.at, reverse=True)


def _events(model: Any, owner: Mapping[str, Any], name: Callable[[Any], str]) -> list[Event]:
    def named(record: Any) -> list[str]:
        try:
            return [name(record.instance)]
        except ObjectDoesNotExist:
            return [str(record.id)]

    events: list[Event] = []
    earlier: dict[int, Any] = {}
    for record in model.history.filter(**owner).select_related("history_user").order_by("history_id"):
        at, user, sign = record.history_date, record.history_user, record.history_type
        last = events[-1] if events else None
        if sign == "~":
            # A row that was loaded in bulk has no first record to compare with.
            changes = list(_changes(model, earlier[record.id], record)) if record.id in earlier else None
            if changes != []:
                events.append(Event(at, user, model, sign, named(record), changes or []))
        elif last and (last.sign, last.user) == (sign, user) and at - last.at < AT_ONCE:
            last.subjects.append("")
        else:
            events.append(Event(at, user, model, sign, named(record), []))
        earlier[record.id] = record
    return events


def _changes(model: Any, before: Any, after: Any) -> Iterator[tuple[str, str, str]]:
    for field in model._meta.concrete_fields:
        if field.name in UNTOLD or field.attname in UNTOLD or not hasattr(after, field.attname):
            continue
        old, new = getattr(before, field.attname), getattr(after, field.attname)
        if str(old) == str(new):
            continue
        if isinstance(new, dict):
            for key in old | new:
                if old.get(key) != new.get(key):
                    yield f"{field.verbose_name} ({key})", _said(old.get(key)), _said(new.get(key))
        else:
            related = field.related_model
            names = related.objects.in_bulk(filter(None, (old, new))) if related else dict(field.flatchoices)
            said = [_said(names.get(value, value) if names else value) for value in (old, new)]
            yield field.verbose_name, said[0], said[1]


def _said(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Decimal):
        return show_number(value)
    if isinstance(value, date):
        return date_format(value)
    if isinstance(value, list):
        return ", ".join(map(_said, value)) or "–"
    if isinstance(value, dict):
        return ", ".join(f"{name} {_said(one)}" for name, one in value.items() if one is not None)
    return "–" if value in (None, "") else str(value)
