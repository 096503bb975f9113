"""What has changed among billing's inputs since a moment, and which settlements that reaches."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.inputs.handed_on import renewals_since
from taryfikator.billing.inputs.listing import INPUTS, Input
from taryfikator.billing.inputs.reach import Change, days
from taryfikator.common.bulk import among
from taryfikator.customers.models import Contract, MeterDataChange
from taryfikator.tariffs.rating.vocabulary import LAWS


class Doubt(NamedTuple):
    cause: str
    changed_at: datetime
    settlements: Q


def changes_since(since: datetime) -> Iterator[Doubt]:
    """Each costs its reader a query, so an import that was billed only afterwards is left out here."""
    billed = Settlement.objects.filter(
        contract__point=OuterRef("point"),
        end__gte=OuterRef("start"),
        document__issued_at__lt=OuterRef("changed_at"),
    )
    noted = MeterDataChange.objects.filter(Exists(billed), changed_at__gte=since)
    for at, point, start, end in noted.values_list("changed_at", "point", "start", "end"):
        # Use from before billing began here sets the bands of the first invoices.
        earlier = Q(start=F("contract__billing_start"), start__gt=end, contract__start__lte=end)
        yield Doubt("meter", at, Q(contract__point=point) & (days(start, end) | earlier))
    behind = MeterDataChange.objects.filter(point__behind__deducted=True, changed_at__gte=since)
    for at, main, start, end in behind.values_list("changed_at", "point__behind__parent", "start", "end"):
        yield Doubt("meter", at, Q(contract__point=main) & days(start, end))
    for at, ended in renewals_since(since):
        yield Doubt("contract", at, ended)
    for listed in INPUTS:
        if listed.reach and listed.billed_fields:
            for record, change in _changes_of(listed, since):
                if (reached := listed.reach(change)) is not None:
                    cause = "law" if getattr(record, "charge", "") in LAWS else listed.cause
                    yield Doubt(cause, record.history_date, _owners(listed, change) & reached)


def _changes_of(listed: Input, since: datetime) -> Iterator[tuple[Any, Change]]:
    history = listed.model.history
    recent = history.filter(history_date__gte=since)
    if listed.path:
        # An import of new contracts adds many rows that no invoice was made from.
        column, contracts = _way_to_contracts(listed)
        own = contracts(OuterRef(column))
        billed_before = own.filter(settlements__document__issued_at__lt=OuterRef("history_date"))
        recent = recent.filter(
            Exists(own.filter(settlements__isnull=False)), ~Q(history_type="+") | Exists(billed_before)
        )
    previous = history.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id"))
    last = Subquery(previous.order_by("-history_id").values("history_id")[:1])
    records = list(recent.annotate(previous=last).order_by("history_id"))
    edited = [one.previous for one in records if one.previous and one.history_type == "~"]
    earlier = {one.history_id: one for one in history.filter(history_id__in=among(edited))} if edited else {}
    fields = [one for one in listed.billed_fields if hasattr(history.model, one.attname)]
    for record in records:
        before = earlier.get(record.previous) if record.history_type == "~" else None
        changed = {
            one.name
            for one in fields
            if before is None or getattr(before, one.attname) != getattr(record, one.attname)
        }
        if changed:
            states = [before, record] if before else [record]
            yield record, Change(states, changed, is_new=record.history_type == "+")


def _way_to_contracts(listed: Input) -> tuple[str, Any]:
    """A column of the row, and the contracts that a value of it leads to. It serves for a deleted row too."""
    model, column, steps = listed.model, "id", [] if listed.path == "pk" else listed.path.split("__")
    if steps and (first := model._meta.get_field(steps[0])).concrete:
        model, column, steps = first.related_model, first.attname, steps[1:]
    way_back: list[str] = []
    for step in steps:
        relation = model._meta.get_field(step)
        way_back.insert(0, relation.remote_field.name)
        model = relation.related_model

    def contracts(value: Any) -> QuerySet[Contract]:
        return Contract.objects.filter(**{"__".join(way_back) or "pk": value})

    return column, contracts


def _owners(listed: Input, change: Change) -> Q:
    if not listed.path:
        return Q()
    column, contracts = _way_to_contracts(listed)
    owners = Q()
    for value in set(change.values(column)):
        owners |= Q(contract__in=contracts(value))
    return owners
