"""Quotes under the bundled tariffs, with no database."""

import pytest

from taryfikator.common.errors import Refusal
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.rating.quotes import quote

BUNDLED = FileCatalogue()
JULY = ("2025-07-01", "2025-07-31")


def rate(group, usage, period=JULY, tariffs=("stoen-2025",), catalogue=BUNDLED, rates=None, **contract):
    request = {
        "kind": "bill",
        "tariffs": tariffs,
        "group": group,
        "contract": contract,
        "usage": usage,
        "rates": rates or {},
    }
    return quote(request | {"period": {"start": period[0], "end": period[1]}}, catalogue)


def price(kind, tariff="stoen-2025", date="2025-02-12", catalogue=BUNDLED, **facts):
    return quote({"kind": kind, "tariffs": [tariff], "date": date, **facts}, catalogue)


def refusal(function, *arguments, **options):
    with pytest.raises(Refusal) as raised:
        function(*arguments, **options)
    return raised.value


def workings(bill, code):
    """(quantity, rate, amount) of each line of one charge, as text."""
    return [
        (f"{line.quantity:f}", f"{line.rate:f}", f"{line.amount:f}")
        for line in bill.lines
        if line.code == code
    ]
