"""What the standing messages have said of each point's day."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from taryfikator.common.bulk import among
from taryfikator.customers.metering.models import CsireMessage, CsireRecord
from taryfikator.customers.models import ContractTerms, DeliveryPoint

# A point's id, a day, and the ids of the meters that were read.
Key = tuple[int, date, str]


def key_of(record: CsireRecord) -> Key:
    return record.point_id, record.day, record.meters


def standing(*, kind: str, outgoing: bool) -> QuerySet[CsireRecord]:
    messages = CsireMessage.objects.filter(kind=kind, outgoing=outgoing, withdrawn_on=None)
    return CsireRecord.objects.filter(message__in=messages).defer("before").order_by("pk")


def latest(points: Collection[int], first: date, last: date, **which: Any) -> dict[Key, CsireRecord]:
    rows = standing(**which).filter(point__in=among(points), day__range=(first, last))
    return {key_of(one): one for one in rows}


def lock_points(points: Collection[int]) -> None:
    rows = DeliveryPoint.objects.filter(pk__in=among(points)).order_by("pk")
    list(rows.select_for_update(no_key=True).values_list("pk"))


def points_with_losses(points: Collection[int], first: date, last: date) -> set[int]:
    """Those whose contract adds or takes off losses on any of these days."""
    running = Q(contract__end=None) | Q(contract__end__gte=first)
    terms = ContractTerms.objects.filter(running, contract__point__in=among(points), valid_from__lte=last)
    in_force: dict[int, dict[int, bool]] = {}
    for one in terms.select_related("contract").order_by("valid_from"):
        of_point = in_force.setdefault(one.contract.point_id, {})
        earlier = one.valid_from > first and of_point.get(one.contract_id, False)
        of_point[one.contract_id] = bool(earlier or one.transformer_losses or one.line_losses)
    return {point for point, contracts in in_force.items() if any(contracts.values())}
