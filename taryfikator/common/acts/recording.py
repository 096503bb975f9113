"""Noting what an act saves, so that the functions which write need not know of it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import models, transaction
from django.db.models.signals import post_save, pre_save
from django.dispatch import receiver
from django.utils import timezone

from taryfikator.common.acts.models import Act, ActPart, key_of
from taryfikator.common.bulk import insert_rows, new
from taryfikator.common.messages import Message, msg

DERIVED = ("search_text", "sort_key")
# Models with a history are recorded, and those listed here. The function is called before a row is put back, with
# the row as it is and as it will be, or None if it goes. It may give models whose rows of that part are to stay.
BEFORE_UNDOING: dict[Any, Callable[[Any, Any], Iterable[Any] | None] | None] = {}

_act: ContextVar[Act | None] = ContextVar("act", default=None)
_changes: ContextVar[list[Any] | None] = ContextVar("changes", default=None)


@contextmanager
def recording(title: Message, about: models.Model | str, user: Any) -> Iterator[Act]:
    """One transaction, undone as a whole unless it has parts. `about` is a row, or the label of a model."""
    with transaction.atomic():
        act = Act.objects.create(
            title=title, about=about if isinstance(about, str) else key_of(about), made_by=user
        )
        with adding_to(act), part():
            yield act


def start_import(name: str, about: str, **fields: Any) -> Act:
    """`name` is the file's, and `about` the label of the model into whose list it is imported."""
    return Act.objects.create(title=msg("Import of %(name)s", name=name), about=about, **fields)


@contextmanager
def adding_to(act: Act | None) -> Iterator[None]:
    token = _act.set(act)
    try:
        yield
    finally:
        _act.reset(token)


@contextmanager
def part() -> Iterator[None]:
    """Use it inside the transaction that saves its rows. Outside an act it does nothing."""
    changes: list[Any] = []
    token = _changes.set(changes if _act.get() else None)
    try:
        yield
    finally:
        _changes.reset(token)
    store_parts([changes])


def note_added(parts: Iterable[Iterable[models.Model]]) -> None:
    """For rows that were written in bulk."""
    store_parts([[key_of(row), None] for row in rows] for rows in parts)


def store_parts(parts: Iterable[list[Any]]) -> None:
    if act := _act.get():
        shared = {"act_id": act.pk, "at": timezone.now()}
        insert_rows(
            [
                new(ActPart, changes=changes, keys=f" {' '.join([key for key, _ in changes])} ", **shared)
                for changes in parts
                if changes
            ]
        )


def plain_values(row: Any, model: Any) -> dict[str, Any]:
    """Of a row that was read from the database, or of its historical record."""
    return {
        field.attname: _plain(getattr(row, field.attname))
        for field in model._meta.concrete_fields
        if field.name not in DERIVED and hasattr(row, field.attname)
    }


def _plain(value: Any) -> Any:
    if isinstance(value, Message):
        return ActPart._meta.get_field("problem").get_prep_value(value)
    return str(value) if isinstance(value, Decimal | date | datetime) else value


def _is_recorded(model: Any) -> bool:
    return _changes.get() is not None and (model in BEFORE_UNDOING or hasattr(model, "history"))


@receiver(pre_save)
def _remember(sender: Any, instance: Any, **signal: Any) -> None:
    if _is_recorded(sender):
        stored = instance.pk and sender._base_manager.filter(pk=instance.pk).first()
        instance._before_the_act = stored and plain_values(stored, sender)


@receiver(post_save)
def _note(sender: Any, instance: Any, **signal: Any) -> None:
    if not _is_recorded(sender):
        return
    changes: Any = _changes.get()
    if not (old := instance._before_the_act):
        changes.append([key_of(instance), None])
        return
    now = plain_values(sender._base_manager.get(pk=instance.pk), sender)
    if changed := {name: [old[name], value] for name, value in now.items() if value != old[name]}:
        changes.append([key_of(instance), changed])
