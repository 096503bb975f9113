"""What a document tells its customer beside its lines: older debts, summaries and the law's notices."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.common.numbers import ZERO
from taryfikator.tariffs.models import FuelMix
from taryfikator.tariffs.rating.law import is_sale
from taryfikator.tariffs.rating.lines import sum_vat
from taryfikator.tariffs.rating.other_items import OTHER_ITEM

MOST_UNPAID_LISTED = 8


class Unpaid(NamedTuple):
    number: str
    due_on: date
    amount: Decimal


class PointTotal(NamedTuple):
    """`amount` adds up its lines as they are printed."""

    settlement: Settlement
    amount: Decimal
    gross: bool


def belongs_to_sale(line: Line, settlement: Settlement) -> bool:
    return is_sale(line.code, line.tariff, settlement.shown.get("sale", {}).get("subscriptions", ()))


def told_by(document: Document, parts: Mapping[Settlement, Sequence[Line]]) -> dict[str, Any]:
    laws = document.notices.get("laws", ())
    sales = [one.shown["sale"] for one in parts if "sale" in one.shown]
    has_summary = "household_summary" in laws and any(sale["household"] for sale in sales)
    return {
        "unpaid": _unpaid(document),
        "point_totals": _point_totals(parts) if len({one.contract_id for one in parts}) > 1 else [],
        "seller_information": _seller_information(document)
        if sales and "seller_information" in laws
        else None,
        "forecast_notice": "forecast_notice" in laws
        and any("may_leave_forecasts" in one.shown for one in parts),
        "plain_summary": _plain_summary(document, parts) if has_summary else None,
    }


def _unpaid(document: Document) -> dict[str, Any] | None:
    debts = [
        Unpaid(number, date.fromisoformat(day), Decimal(amount)) for number, day, amount in document.unpaid
    ]
    if not debts:
        return None
    return {
        "listed": debts[:MOST_UNPAID_LISTED],
        "rest": sum((debt.amount for debt in debts[MOST_UNPAID_LISTED:]), ZERO),
        "total": sum((debt.amount for debt in debts), ZERO),
    }


def _point_totals(parts: Mapping[Settlement, Sequence[Line]]) -> list[PointTotal]:
    return [
        PointTotal(one, sum((line.amount for line in lines), ZERO), any(line.gross for line in lines))
        for one, lines in parts.items()
    ]


def _seller_information(document: Document) -> dict[str, Any]:
    year, shares = document.notices.get("fuel_mix", (None, ()))
    names: Any = FuelMix._meta.get_field
    return {
        "place": document.notices.get("place"),
        "year": str(year),
        "shares": [(names(source).verbose_name, share) for source, share in shares],
    }


def _gross(lines: Iterable[Line]) -> Decimal:
    return sum((one.gross for one in sum_vat(lines)), ZERO)


def _plain_summary(document: Document, parts: Mapping[Settlement, Sequence[Line]]) -> dict[str, Any]:
    """VAT is rounded once for the whole, so distribution is what the sale leaves of it."""
    parts = {one: [line for line in lines if line.code != OTHER_ITEM] for one, lines in parts.items()}
    sold = _gross(line for one, lines in parts.items() for line in lines if belongs_to_sale(line, one))
    billed = [line for lines in parts.values() for line in lines]
    has_others = len(billed) < document.lines.count()
    both = _gross(billed) if has_others else document.gross
    distributes = any(not belongs_to_sale(line, one) for one, lines in parts.items() for line in lines)
    terms = {
        one.shown["contract"]: [day and date.fromisoformat(day) for day in one.shown["sale"]["term"]]
        for one in parts
        if "sale" in one.shown
    }
    return {
        "sale": sold if distributes else both,
        "distribution": both - sold if distributes else None,
        "others": document.gross - both,
        "terms": terms.items(),
    }
