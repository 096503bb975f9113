"""Which of a contract's items a settlement bills, in the form that its snapshot keeps."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.items.models import ContractItem, Vat, vat_rate_of
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.other_items import OtherItem


def stored_items(
    items: Iterable[ContractItem], contract: Contract, period: Period, kind: str
) -> dict[str, Any]:
    billed = [
        _for_rating(item, contract).model_dump(mode="json", exclude_defaults=True)
        for item in items
        if _is_billed(item, contract, period, kind)
    ]
    return {"items": billed} if billed else {}


def _is_billed(item: ContractItem, contract: Contract, period: Period, kind: str) -> bool:
    once = item.charged == item.Charged.ONCE
    if kind == Settlement.Kind.PREPAID_ENERGY:
        return False
    # An instalment is taken back rate by rate, so it holds only what recurs and has a rate.
    if kind == Settlement.Kind.FORECAST and (once or item.vat in (Vat.EXEMPT, Vat.OUTSIDE)):
        return False
    if once:
        # One whose day the contract did not reach goes on the final invoice.
        return period.holds(min(item.start, contract.end or date.max))
    return period.overlap(Period(item.start, item.end or date.max)) is not None


def _for_rating(item: Any, contract: Contract) -> OtherItem:
    start = min(max(item.start, contract.start), contract.end or date.max)
    return OtherItem(
        name=item.name,
        charged=item.charged,
        start=start,
        end=item.end,
        quantity=item.quantity,
        price=item.price + ZERO,
        gross=item.includes_vat,
        vat_rate=vat_rate_of(item.vat),
        exemption=item.exemption,
        clause=item.clause,
    )
