"""Quotes under the bundled tariffs, with no database."""

from datetime import date, datetime
from decimal import Decimal

import pytest

from taryfikator.common.errors import Refusal
from taryfikator.common.periods import WARSAW, Period
from taryfikator.tariffs.bundled import FileCatalogue, bundled_figures
from taryfikator.tariffs.rating.quotes import quote
from taryfikator.tariffs.rating.rates import Rate, RateTable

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


def stoen(group, usage, period=JULY, **contract):
    return rate(group, usage, period, **contract)


def rze(group, usage, period=("2002-01-01", "2002-01-31"), **contract):
    return rate(group, usage, period, ["rze-2001"], **contract)


def ruda(group, usage, period=("2008-12-01", "2008-12-31"), **contract):
    """With a trial value for the illegible subscription."""
    return rate(group, usage, period, ["ruda-plaza-2008"], rates={"subscription": 5}, **contract)


def srk(group, usage, period=("2015-03-01", "2015-03-31"), **contract):
    return rate(group, usage, period, ["srk-2015"], **contract)


def mpwik(group, usage, period=("2008-06-01", "2008-06-30"), **contract):
    return rate(group, usage, period, ["mpwik-2008"], **contract)


def metered(kwh=1000, **others):
    """Energy from registers, with nothing to pay on the other registers that larger groups need."""
    quiet = {"annual_kwh": 2000, "max_kw": 0, "inductive_kvarh": 0, "capacity_kwh": 0}
    return quiet | {"kwh": kwh if isinstance(kwh, dict) else {"all_day": kwh}} | others


def profile(period, kwh, minutes=60, **channels):
    """Each channel is a number for every interval, or a function of the interval's local start."""
    hours = Period(*map(date.fromisoformat, period)).hours
    moments = [
        datetime.fromtimestamp(second, WARSAW)
        for second in range(hours.start * 3600, hours.stop * 3600, minutes * 60)
    ]
    return {"start": moments[0].isoformat(), "minutes": minutes} | {
        name: [value(at) if callable(value) else value for at in moments]
        for name, value in ({"kwh": kwh} | channels).items()
    }


def with_figure(charge, value, unit="factor", **fields):
    """The bundled catalogue, with a statutory figure that a clerk has added."""
    catalogue = FileCatalogue()
    figure = Rate(charge=charge, value=value, unit=unit, clause="test", **fields)
    catalogue.figures = RateTable([*bundled_figures(), figure])
    return catalogue


def due(bill, code=None):
    """The sum of one charge's lines, or of all, as text."""
    return str(sum((line.amount for line in bill.lines if code in (None, line.code)), Decimal("0.00")))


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
