"""What the deposit and the store share: each is kept by the month in which its energy was fed in."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from taryfikator.common.messages import msg
from taryfikator.common.periods import add_months, month_of
from taryfikator.tariffs.rating.schema import FIRST_DAY, LAST_DAY, Invalid

MONTHS_OF_LIFE = 12


def _month(value: Any) -> date:
    if isinstance(value, date):
        return value.replace(day=1)
    if isinstance(value, str) and re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", value):
        month = read_month(value)
        if FIRST_DAY <= month <= LAST_DAY:
            return month
    raise Invalid(msg("must be a month, such as 2026-05"))


def read_month(text: str) -> date:
    return date.fromisoformat(f"{text}-01")


def month_text(month: date) -> str:
    return f"{month:%Y-%m}"


# Its first day in code, and "2026-05" in JSON.
Month = Annotated[
    date,
    PlainValidator(_month),
    PlainSerializer(month_text, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}$"}),
]


def last_day_of_use(month: date) -> date:
    return month_of(add_months(month, MONTHS_OF_LIFE)).end


def plain(row: Any) -> dict[str, Any]:
    """A named tuple of a month and figures, as JSON."""

    def text(value: Any) -> Any:
        if isinstance(value, date):
            return month_text(value)
        return f"{value:f}" if isinstance(value, Decimal) else value

    return {name: text(value) for name, value in row._asdict().items()}
