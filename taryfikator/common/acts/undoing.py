"""Putting an act's rows back. Those that it added leave their tables, and stay in the history."""

from collections.abc import Iterable
from copy import copy
from datetime import datetime
from functools import reduce
from operator import or_
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import DEFAULT_DB_ALIAS, models, transaction
from django.db.models import Q
from django.db.models.deletion import Collector, ProtectedError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.acts.models import Act, ActPart, key_of
from taryfikator.common.acts.recording import BEFORE_UNDOING, plain_values
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import run_here, start_job, without_workers
from taryfikator.common.messages import msg, verbatim

MOST_PARTS_WITHOUT_A_WORKER = 1000


def undo_act(*, act: Act, user: Any = None) -> Act:
    """A part that cannot be undone stays and says why. Once that is mended, undo the act again."""
    if act.parts.filter(undone=False).count() > MOST_PARTS_WITHOUT_A_WORKER:
        return _start(act, user)
    with without_workers():
        act = _start(act, user)
    assert act.undoing
    run_here(act.undoing)
    return Act.objects.get(pk=act.pk)


@transaction.atomic
def _start(act: Act, user: Any) -> Act:
    act = Act.objects.select_for_update().get(pk=act.pk)
    if act.undone_at or act.is_busy:
        raise Refusal("wrong_state", msg("This is already undone, or still at work."))
    # A later change of the same contract may have copied this one's values into rows of its own.
    later = Act.objects.filter(about=act.about, about__contains=":", pk__gt=act.pk, parts__undone=False)
    if last := later.order_by("pk").last():
        raise Refusal("wrong_state", msg("Undo the later change first: %(title)s.", title=last.title))
    part_ids = list(act.parts.filter(undone=False).order_by("-pk").values_list("pk", flat=True))
    act.undoing = start_job(UNDO, part_ids, user=user, act=act.pk)
    act.save(update_fields=["undoing"])
    return act


def _undo_parts(job: Job, part_ids: list[int]) -> None:
    for part in ActPart.objects.filter(pk__in=part_ids, undone=False).order_by("-pk"):
        try:
            with transaction.atomic():
                _undo(part, job.started_by)
            part.undone, part.problem = True, ""
        except Refusal as refusal:
            part.problem = refusal.message
        part.save(update_fields=["undone", "problem"])


def _finish(job: Job) -> None:
    if not ActPart.objects.filter(act=job.parameters["act"], undone=False).exists():
        Act.objects.filter(pk=job.parameters["act"]).update(
            undone_at=timezone.now(), undone_by=job.started_by
        )


UNDO = JobKind("acts.undo", _("Undoing a change"), _undo_parts, chunk_size=100, in_order=True, finish=_finish)


def model_of(key: str) -> Any:
    return apps.get_model(key.partition(":")[0])


def rows_with(key: str) -> Any:
    return model_of(key)._base_manager.filter(pk=key.partition(":")[2])


def _undo(part: ActPart, user: Any) -> None:
    added = {key for key, values in part.changes if values is None}
    spared: set[Any] = set()
    for key, values in reversed(part.changes):
        row = rows_with(key).select_for_update(no_key=True).first()
        if row is None or (values and key in added) or type(row) in spared:
            continue
        row._history_user = user
        if values is None:
            spared.update(_remove(row, part.at))
        else:
            _put_back(row, values)


def _put_back(row: Any, values: dict[str, list[Any]]) -> None:
    now, back = plain_values(row, type(row)), copy(row)
    fields = {field.attname: field for field in row._meta.concrete_fields}
    for name, (old, new) in values.items():
        if name in now:
            if now[name] not in (old, new):
                raise _changed_since(row)
            setattr(back, name, None if old is None else fields[name].to_python(old))
    try:
        back.clean()
        back.validate_unique()
        back.validate_constraints()
    except ValidationError as error:
        raise Refusal("invalid_input", verbatim(f"{row}: {' '.join(error.messages)}")) from None
    if prepare := BEFORE_UNDOING.get(type(row)):
        prepare(row, back)
    back.save()


def _remove(row: Any, added_by: datetime) -> Iterable[Any]:
    model = type(row)
    record = hasattr(model, "history") and row.history.filter(history_date__lte=added_by).first()
    if record and not plain_values(record, model).items() <= plain_values(row, model).items():
        raise _changed_since(row)
    spared = prepare(row, None) if (prepare := BEFORE_UNDOING.get(model)) else None
    collector = Collector(DEFAULT_DB_ALIAS, origin=row)
    try:
        collector.collect([row])
        others = [one for rows in collector.data.values() for one in rows if hasattr(one, "history")]
    except ProtectedError as error:
        others = list(error.protected_objects)
    if other := next((one for one in others if one != row), None):
        other = getattr(other, "document", None) or other
        raise Refusal("wrong_state", msg("%(row)s is in use by %(other)s.", row=str(row), other=str(other)))
    collector.delete()
    return spared or ()


def _changed_since(row: Any) -> Refusal:
    return Refusal(
        "wrong_state", msg("%(row)s has been changed since. Mend it in its own form.", row=str(row))
    )


def forget_parts_about(rows: Iterable[models.Model]) -> None:
    """For anonymising: a part holds the values that it replaced."""
    ActPart.objects.filter(reduce(or_, (Q(keys__contains=f" {key_of(row)} ") for row in rows))).delete()
