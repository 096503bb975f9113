"""Charges and rebates that no tariff sets. Each has its own price and VAT."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from taryfikator.common.messages import Message, msg, verbatim
from taryfikator.common.numbers import EXACT, round_money, trimmed
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.lines import Bill, Line, sum_vat
from taryfikator.tariffs.rating.schema import Day, Frozen

# The codes of a contract's item, and of a line that was written by hand.
OTHER_ITEM, WRITTEN = "other_item", "written"


class OtherItem(Frozen):
    """A rebate's price is negative. One that is charged once has its day in `start`."""

    name: str
    charged: Literal["once", "by_days", "whole_months"]
    start: Day
    end: Day | None = None
    quantity: Decimal
    unit: str = "each"
    price: Decimal
    gross: bool = False
    vat_rate: Decimal | None = None
    exemption: str = ""
    clause: str = ""

    def line(self, days: Period, quantity: Decimal, explanation: Message, code: str = OTHER_ITEM) -> Line:
        return Line(
            code=code,
            zone="",
            name=verbatim(self.name),
            start=days.start,
            end=days.end,
            quantity=quantity,
            unit=self.unit if self.charged == "once" else "month",
            rate=self.price,
            amount=round_money(EXACT.multiply(quantity, self.price)),
            gross=self.gross,
            vat_rate=self.vat_rate,
            tariff="",
            clause=self.clause,
            explanation=explanation,
            unconfirmed=False,
            exemption=self.exemption,
        )


def with_other_items(bill: Bill, items: Sequence[OtherItem], period: Period) -> Bill:
    lines = (*bill.lines, *filter(None, (_line_of(item, period) for item in items)))
    return replace(bill, lines=lines, vat_sums=sum_vat(lines))


def _line_of(item: OtherItem, period: Period) -> Line | None:
    if item.charged == "once":
        day = Period(item.start, item.start)
        return item.line(day, trimmed(item.quantity), msg("A one-off item of the contract."))
    days = period.overlap(Period(item.start, item.end or period.end))
    if days is None:
        return None
    if item.charged == "by_days":
        months = days.months
        how = msg("A monthly item of the contract, for %(days)s days.", days=days.days)
    else:
        # A month is paid for once, with the first of its days on which the item runs.
        months = Fraction(sum(part.start.day == 1 or part.start == item.start for part in days.by_month()))
        how = msg("A monthly item of the contract, in full for each month begun.")
    return item.line(days, trimmed(months * Fraction(item.quantity)), how) if months else None
