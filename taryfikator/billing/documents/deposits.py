"""What a settlement's results say that a prosumer's deposit paid and gave back."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.common.numbers import ZERO
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.prosumers.months import read_month


def balances_in(results: Mapping[str, Any]) -> dict[str, Any]:
    return {name: results[name] for name in ("deposit", "store") if name in results}


def paid_in(results: Mapping[str, Any]) -> Decimal:
    return Decimal(results["deposit"]["used"]) if "deposit" in results else ZERO


def refunds_in(results: Mapping[str, Any]) -> dict[date, Decimal]:
    """By the month whose deposit ended."""
    expired = results["deposit"]["expired"] if "deposit" in results else ()
    return {read_month(one["month"]): amount for one in expired if (amount := Decimal(one["refunded"]))}


def drawn_by(document: Document, settlements: Collection[Settlement], lines: Collection[Line]) -> Decimal:
    """A document's part: what its periods take, less what those that it corrects and its forecasts took."""
    original = document.corrects if document.corrects_id else None
    if original and original.kind == Kind.FORECAST and not settlements:
        # With lines it is a correction to zero, and with none one of the parties' data.
        return ZERO - _drawn_before(document, [original]) if lines else ZERO
    corrected = {one.corrects for one in settlements if one.corrects_id}
    drawn = sum((paid_in(one.results) for one in settlements), ZERO)
    drawn -= sum(paid_in(one.results) for one in corrected if one) + _of_forecasts(document, lines)
    withdrawn = {
        (one.start, one.end, -one.amount) for one in lines if one.withdrawn and one.code == "set_off"
    }
    if original and withdrawn:
        given_back = [one for one in original.lines.all() if (one.start, one.end, one.amount) in withdrawn]
        drawn += _of_forecasts(original, given_back)
    return drawn


def _of_forecasts(document: Document, lines: Iterable[Line]) -> Decimal:
    """What stood drawn by those that these lines of the document set off."""
    return _drawn_before(document, {line.sets_off for line in lines if line.sets_off_id and line.sets_off})


def _drawn_before(document: Document, forecasts: Collection[Document]) -> Decimal:
    """By those forecasts, with their corrections that came before the document."""
    corrections = [
        other
        for one in forecasts
        for other in one.corrections.all()
        if other.is_issued and (document.pk is None or other.pk < document.pk)
    ]
    return sum((one.from_deposit for one in (*forecasts, *corrections)), ZERO)


def draws_the_same(results: Mapping[str, Any], bill: Bill) -> bool:
    """What is merely carried forward needs no correction: the next invoice opens with the right balance."""
    now = bill.balances
    return (paid_in(results), refunds_in(results)) == (paid_in(now), refunds_in(now))
