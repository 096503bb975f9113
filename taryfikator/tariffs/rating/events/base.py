from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeVar

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg
from taryfikator.common.numbers import Exact, round_money
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.lines import Bill, Item, make_bill
from taryfikator.tariffs.rating.rates import RateTable
from taryfikator.tariffs.rating.schema import Day, Frozen
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.tariff import Tariff
from taryfikator.tariffs.rating.vocabulary import EVENT_FIELDS, FACTS, name_of

Value = TypeVar("Value")


class Event(Frozen):
    date: Day

    def price(self, tariff: Tariff, figures: RateTable) -> Bill:
        day = Period(self.date, self.date)
        span = Span(day, tariff.on(self.date), figures, sells_energy=tariff.scope == "sale")
        return make_bill(list(self.items(span)))

    def items(self, span: Span) -> Iterable[Item]:
        raise NotImplementedError


def given(value: Value | None, field: str) -> Value:
    if value is None:
        name = FACTS[field][0] if field in FACTS else name_of(field, EVENT_FIELDS)
        raise Refusal(
            "invalid_input", msg("This case needs a value for %(field)s.", field=join([name, f"({field})"]))
        )
    return value


def not_provided_for(span: Span, what: Message) -> Refusal:
    return Refusal(
        "missing_rate",
        msg("Tariff %(tariff)s does not provide for: %(what)s.", tariff=span.version.slug, what=what),
    )


def lump_sum(span: Span, code: str, amount: Exact, clause: str, step: Message, **fields: Any) -> Item:
    """An amount that comes from a formula or a cost, not from a rate."""
    return Item(span, code, 1, "each", round_money(amount), clause, (step,), **fields)


def amount_of(items: Iterable[Item]) -> Decimal:
    return sum((line.amount for line in make_bill(list(items), taxed=False).lines), Decimal(0))
