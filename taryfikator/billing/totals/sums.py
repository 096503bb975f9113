"""What was invoiced under a tariff version, with nothing that tells of a customer."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Case, Sum, When

from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.common.messages import Message
from taryfikator.common.numbers import ZERO
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.rating.vocabulary import CHARGES, UNITS, name_of


class Total(NamedTuple):
    """One-off charges have no group. Amounts at prices with VAT are kept apart from net ones."""

    group: str
    charge: Message
    quantity: Decimal
    unit: Message
    amount: Decimal
    gross: bool


def totals(
    version: TariffVersion, issued_from: date | None = None, issued_to: date | None = None
) -> list[Total]:
    """A correction's lines hold its differences. A forecast is no revenue, nor is the line that sets it off."""
    lines = Line.objects.filter(
        tariff=version.slug,
        sets_off=None,
        document__status=Document.Status.ISSUED,
        document__issued_on__range=(issued_from or date.min, issued_to or date.max),
    ).exclude(settlement__kind=Settlement.Kind.FORECAST)
    # A withdrawn line was earned in the group that the corrected invoice had.
    earned_in = Case(When(withdrawn=True, then="settlement__corrects__group"), default="settlement__group")
    sums = (
        lines.order_by()
        .values_list(earned_in, "code", "unit", "gross")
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
