"""A connection and a service order, laid out for their pages and the contract's PDF."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from taryfikator.billing.connections.models import ConnectionContract
from taryfikator.billing.connections.steps import advanced, agreement
from taryfikator.billing.documents.models import Line
from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.common.numbers import ZERO
from taryfikator.common.pdf import render_pdf
from taryfikator.tariffs.rating import lines as rating

State = ConnectionContract.State


def priced(lines: Sequence[rating.Line]) -> dict[str, Any]:
    """As the templates of documents take them."""
    sums = rating.sum_vat(lines)
    net, vat = sum((one.net for one in sums), ZERO), sum((one.vat for one in sums), ZERO)
    days = {"start": lines[0].start, "end": lines[0].end}
    return {
        "lines": [Line(**line._asdict()) for line in lines],
        "vat_tables": [("", sums)],
        "document": {"net": net, "vat": vat, "gross": net + vat} | days,
        "part": {"settlement": days},
    }


def present_connection(connection: ConnectionContract, today: date) -> dict[str, Any]:
    """As it was signed, or as it would be today."""
    agreed = connection.signed or agreement(connection, today)
    lines = [line_from_json(line) for line in agreed["lines"]]
    return {"connection": connection, "agreed": agreed, "advanced": advanced(connection)} | priced(lines)


def steps_of(connection: ConnectionContract) -> list[tuple[Any, date | None]]:
    return [
        (State.APPLIED.label, connection.applied_on),
        (State.CONDITIONS.label, connection.conditions_on),
        (State.SIGNED.label, connection.signed_on),
        (State.BUILT.label, connection.built_on),
        (State.CONNECTED.label, connection.connected_on),
    ]


def contract_pdf(connection: ConnectionContract, today: date) -> bytes:
    return render_pdf("billing/connections/contract.html", present_connection(connection, today))
