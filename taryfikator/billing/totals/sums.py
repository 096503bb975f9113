"""What was invoiced under a tariff version, with nothing that tells of a customer."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Case, Count, QuerySet, Sum, When

from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.common.messages import Message
from taryfikator.common.numbers import ZERO
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.vocabulary import CHARGES, UNITS, name_of

# A withdrawn line was earned in the group that the corrected invoice had.
EARNED_IN = Case(When(withdrawn=True, then="settlement__corrects__group"), default="settlement__group")


class Total(NamedTuple):
    """One-off charges have no group. Amounts at prices with VAT are kept apart from net ones."""

    group: str
    charge: Message
    quantity: Decimal
    unit: Message
    amount: Decimal
    gross: bool


def _lines(version: TariffVersion, issued_from: date | None, issued_to: date | None) -> QuerySet[Line]:
    """A correction's lines hold its differences. A forecast is no revenue, nor is the line that sets it off."""
    lines = Line.objects.filter(
        tariff=version.slug,
        sets_off=None,
        document__status=Document.Status.ISSUED,
        document__issued_on__range=(issued_from or date.min, issued_to or date.max),
    ).exclude(settlement__kind=Settlement.Kind.FORECAST)
    return lines.order_by()


def groups_of_one(
    version: TariffVersion, issued_from: date | None = None, issued_to: date | None = None
) -> set[str]:
    """Their totals are a single customer's bills."""
    counts = (
        _lines(version, issued_from, issued_to)
        .values_list(EARNED_IN)
        .annotate(Count("document__customer", distinct=True))
    )
    return {group or "" for group, customers in counts if customers == 1}


def totals(
    version: TariffVersion, issued_from: date | None = None, issued_to: date | None = None
) -> list[Total]:
    sums = (
        _lines(version, issued_from, issued_to)
        .values_list(EARNED_IN, "code", "unit", "gross")
        .annotate(Sum("quantity"), Sum("amount"))
    )
    places = {code: place for place, code in enumerate(CHARGES)}
    return [
        Total(group or "", name_of(code, CHARGES), quantity, name_of(unit, UNITS), amount, gross)
        for group, code, unit, gross, quantity, amount in sorted(
            sums, key=lambda row: (not row[0], row[0] or "", places.get(row[1], len(places)), *row[1:4])
        )
    ]


def summed(rows: list[Total]) -> list[tuple[bool, Decimal]]:
    """The net amounts' sum and the gross amounts', where there are any."""
    kinds = sorted({row.gross for row in rows})
    return [(gross, sum((row.amount for row in rows if row.gross == gross), ZERO)) for gross in kinds]
