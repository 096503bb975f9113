"""The one search box. It reads one short column of the smaller tables, and documents by their numbers."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.connections.models import ConnectionContract
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.common.admin.base import admin_url
from taryfikator.common.search import MOST_WORDS
from taryfikator.common.text import fold
from taryfikator.common.translation import show_money
from taryfikator.customers.models import Contract, Customer, DeliveryPoint, Meter

MOST_HITS = 20
MOST_RANKED = 2000
SHORTEST_IDENTIFIER = 9
SHORTEST_QUERY, LONGEST_QUERY = 2, 100
YEARS_OF_NUMBERS = 10


class Hit(NamedTuple):
    title: str
    detail: str
    url: str


def find(typed: str, user: Any) -> list[tuple[Any, list[Hit]]]:
    if len(typed) < SHORTEST_QUERY:
        return []
    found = [
        (title, list(finder(typed))) for title, permission, finder in FINDERS if user.has_perm(permission)
    ]
    return [(title, hits) for title, hits in found if hits]


def _matching(rows: QuerySet[Any], typed: str) -> list[Any]:
    """Every word, in any order; or an identifier, however it was spaced. Whole words rank first."""
    text = fold(typed)
    words = text.replace(",", " ").split()[:MOST_WORDS]
    compact = re.sub(r"[\s-]", "", text).removeprefix("pl")
    if not words:
        return []
    if compact.isdigit() and len(compact) >= SHORTEST_IDENTIFIER:
        condition = Q(*(Q(search_text__contains=one) for one in sorted({compact, text})), _connector=Q.OR)
    else:
        condition = Q(*(Q(search_text__contains=word) for word in sorted(words, key=len, reverse=True)))
    some = list(rows.filter(condition).order_by().values_list("pk", "search_text")[:MOST_RANKED])
    some.sort(key=lambda pair: (-len(set(words) & set(pair[1].replace(",", " ").split())), pair[1]))
    best = [pk for pk, _text in some[:MOST_HITS]]
    by_id = rows.in_bulk(best)
    return [by_id[pk] for pk in best]


def _page_of(contract: Contract) -> str:
    return f"{contract.customer.page_url}?contract={contract.pk}"


def _latest_contracts(point_ids: list[int]) -> dict[int, Contract]:
    contracts = Contract.objects.filter(point__in=point_ids).select_related("customer").order_by("start")
    return {contract.point_id: contract for contract in contracts}


def _customers(typed: str) -> Iterator[Hit]:
    for customer in _matching(Customer.objects.all(), typed):
        yield Hit(str(customer), customer.address, customer.page_url)


def _points(typed: str) -> Iterator[Hit]:
    points = _matching(DeliveryPoint.objects.all(), typed)
    contracts = _latest_contracts([point.pk for point in points])
    for point in points:
        contract = contracts.get(point.pk)
        detail = f"{point.address} · {contract.customer}" if contract else point.address
        yield Hit(str(point), detail, _page_of(contract) if contract else admin_url(point))


def _meters(typed: str) -> Iterator[Hit]:
    meters = _matching(Meter.objects.select_related("point"), typed)
    contracts = _latest_contracts([meter.point_id for meter in meters])
    for meter in meters:
        contract = None if meter.removed_on else contracts.get(meter.point_id)
        yield Hit(meter.number, str(meter.point), _page_of(contract) if contract else admin_url(meter))


def _contracts(typed: str) -> Iterator[Hit]:
    for contract in _matching(Contract.objects.select_related("customer"), typed):
        yield Hit(contract.number, str(contract.customer), _page_of(contract))


def _connections(typed: str) -> Iterator[Hit]:
    for one in _matching(ConnectionContract.objects.all(), typed):
        yield Hit(
            one.number, one.address, reverse("admin:billing_connectioncontract_overview", args=[one.pk])
        )


def _documents(typed: str) -> Iterator[Hit]:
    """By the whole number, the KSeF number, or the running part with as much of the rest as was typed."""
    issued = Document.objects.filter(status=Document.Status.ISSUED).select_related("customer")
    documents = list(issued.filter(number__in={typed, "".join(typed.upper().split())})[:MOST_HITS])
    if not documents and (ksef_number := typed.strip().upper()):
        filed = KsefSubmission.objects.exclude(number="").filter(number=ksef_number)
        documents = list(issued.filter(pk__in=filed.values("document")))
    parts = _parts(typed)
    if not documents and (sequences := [int(part) for part in parts if part.isdigit() and len(part) < 10]):
        years = range(timezone.localdate().year, timezone.localdate().year - YEARS_OF_NUMBERS, -1)
        counts = ["", *map(str, years), *(f"{year}-{month:02}" for year in years for month in range(1, 13))]
        series = list(NumberSeries.objects.values_list("pk", flat=True))
        alike = issued.filter(series__in=series, count__in=counts, sequence__in=sequences[:MOST_WORDS])
        documents = [one for one in alike if Counter(parts) <= Counter(_parts(one.number))]
    for document in sorted(documents, key=lambda one: -one.pk)[:MOST_HITS]:
        yield Hit(str(document), f"{document.customer} · {show_money(document.gross)}", admin_url(document))


def _parts(number: str) -> list[str]:
    return [part.lstrip("0") or "0" for part in re.findall("[a-z]+|[0-9]+", fold(number))]


FINDERS = (
    (_("customers"), "customers.view_customer", _customers),
    (_("delivery points"), "customers.view_deliverypoint", _points),
    (_("meters"), "customers.view_meter", _meters),
    (_("contracts"), "customers.view_contract", _contracts),
    (_("connection contracts"), "billing.view_connectioncontract", _connections),
    (_("documents"), "billing.view_document", _documents),
)
