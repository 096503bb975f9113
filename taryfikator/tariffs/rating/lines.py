"""From what the rules charge to printed lines and totals."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final, Literal, NamedTuple

from taryfikator.common.messages import Message, join, msg, verbatim
from taryfikator.common.numbers import EXACT, ZERO, round_money, trimmed
from taryfikator.tariffs.rating.prosumers.deposit import Deposit
from taryfikator.tariffs.rating.prosumers.store import Store
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.spans import Span
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, CHARGES, name_of

# Items count kWh and kW. A line is printed in the unit of its rate.
THOUSANDS = frozenset({"MWh", "MW-month"})
# Exempt sales are summed apart from those at 0%, under this in place of a rate.
EXEMPT: Final = "exempt"
VatRate = Decimal | Literal["exempt"] | None


@dataclass(slots=True)
class Item:
    """What one rule charges for one span. Items at the same rate become one line."""

    span: Span
    code: str
    quantity: Fraction | int
    unit: str
    rate: Decimal
    clause: str
    steps: tuple[Message, ...]
    sources: tuple[Rate, ...] = ()
    zone: str = ""
    detail: Message | None = None
    gross: bool = False
    price_set: str | None = None
    # Its quantity is simply the span's energy: that of its zone, or with none all of it.
    metered: bool = False

    @classmethod
    def at(
        cls, span: Span, rate: Rate, quantity: Fraction | int, /, *steps: Message, **fields: Any
    ) -> "Item":
        defaults: dict[str, Any] = {
            "code": rate.charge,
            "unit": rate.unit,
            "rate": rate.price,
            "clause": rate.clause,
            "gross": span.version.gross_prices if rate.gross is None else rate.gross,
        }
        return cls(span, quantity=quantity, steps=(*steps, rate.reason), sources=(rate,), **defaults | fields)

    def changed(self, clause: str, step: Message, **fields: Any) -> "Item":
        """This item as another clause alters it."""
        return replace(self, clause=cite(self.clause, clause), steps=(*self.steps, step), **fields)


class Line(NamedTuple):
    code: str
    zone: str
    name: Message
    start: date
    end: date
    quantity: Decimal
    unit: str
    rate: Decimal
    amount: Decimal
    gross: bool
    vat_rate: Decimal | None
    tariff: str
    clause: str
    explanation: Message
    unconfirmed: bool
    # The legal basis, if it is exempt from VAT. Its `vat_rate` is then 0.
    exemption: str = ""


class VatSum(NamedTuple):
    """No rate means outside VAT."""

    rate: VatRate
    net: Decimal
    vat: Decimal

    @property
    def is_exempt(self) -> bool:
        return self.rate == EXEMPT

    @property
    def percent(self) -> Decimal | None:
        return Decimal(0) if isinstance(self.rate, str) else self.rate

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


class Excise(NamedTuple):
    kwh: Decimal
    rate: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Bill:
    lines: tuple[Line, ...]
    vat_sums: tuple[VatSum, ...]
    warnings: tuple[Message, ...] = ()
    excise: tuple[Excise, ...] = ()
    kwh: tuple[tuple[str, int], ...] = ()
    deposit: Deposit | None = None
    store: Store | None = None

    @property
    def from_deposit(self) -> Decimal:
        return self.deposit.total("used") if self.deposit else ZERO

    @property
    def to_pay(self) -> Decimal:
        return self.gross - self.from_deposit

    @property
    def balances(self) -> dict[str, Any]:
        """A prosumer's deposit and store as JSON, where there is one."""
        held = {"deposit": self.deposit, "store": self.store}
        return {name: one.to_json() for name, one in held.items() if one}

    @property
    def net(self) -> Decimal:
        return sum((one.net for one in self.vat_sums), ZERO)

    @property
    def vat(self) -> Decimal:
        return sum((one.vat for one in self.vat_sums), ZERO)

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


def cite(*clauses: str) -> str:
    return "; ".join(dict.fromkeys(part for clause in clauses for part in clause.split("; ")))


def make_bill(items: Sequence[Item], *, taxed: bool = True, **extras: Any) -> Bill:
    lines = tuple(_line(parts, key[0]) for key, parts in alike_items(items, taxed=taxed).items())
    return Bill(lines, sum_vat(lines), _warnings(items, taxed), **extras)


def alike_items(items: Sequence[Item], *, taxed: bool) -> dict[tuple[Any, ...], list[Item]]:
    """Each list becomes one line. A key begins with its VAT rate."""
    alike: dict[tuple[Any, ...], list[Item]] = defaultdict(list)
    for item in items:
        vat_rate = item.span.vat.price if taxed else None
        detail = str(item.detail) if item.detail else ""
        key = (
            item.code,
            item.zone,
            item.unit,
            item.rate,
            item.gross,
            item.span.version.slug,
            item.clause,
            detail,
        )
        alike[vat_rate, *key].append(item)
    return alike


def priced(line: Line, quantity: Decimal) -> Line:
    """The same line for another quantity."""
    amount = round_money(EXACT.multiply(quantity, line.rate))
    return tuple.__new__(Line, (*line[:5], quantity, line.unit, line.rate, amount, *line[9:]))


def _line(parts: list[Item], vat_rate: Decimal | None) -> Line:
    first = parts[0]
    exact = sum(part.quantity for part in parts)
    quantity = trimmed(Fraction(exact, 1000) if first.unit in THOUSANDS else exact)
    steps = list(first.steps)
    for part in parts[1:]:
        steps += [step for step in part.steps if step not in steps]
    name = [name_of(first.code, CHARGES)]
    if first.zone and first.zone != ALL_DAY:
        name.append(first.span.version.zone_name(first.zone))
    if first.detail:
        name.append(first.detail)
    return Line(
        code=first.code,
        zone=first.zone,
        name=join(name, " – "),
        start=min(part.span.period.start for part in parts),
        end=max(part.span.period.end for part in parts),
        quantity=quantity,
        unit=first.unit,
        rate=first.rate,
        amount=round_money(EXACT.multiply(quantity, first.rate)),
        gross=first.gross,
        vat_rate=vat_rate,
        tariff=first.span.version.slug,
        clause=first.clause,
        explanation=join(steps),
        unconfirmed=any(source.unconfirmed or source.example for part in parts for source in part.sources),
    )


def taxed_at(line: Any) -> VatRate:
    return line.vat_rate or (EXEMPT if getattr(line, "exemption", "") else line.vat_rate)


def sum_vat(lines: Iterable[Any]) -> tuple[VatSum, ...]:
    """VAT on the sum for each rate, over anything with `amount`, `gross` and `vat_rate`."""
    net: dict[VatRate, Decimal] = {}
    gross: dict[VatRate, Decimal] = {}
    for line in lines:
        rate = line.vat_rate or taxed_at(line)
        if line.gross:
            net.setdefault(rate, ZERO)
            gross[rate] = gross.get(rate, ZERO) + line.amount
        else:
            net[rate] = net.get(rate, ZERO) + line.amount
    sums = []
    for rate, amount in net.items():
        percent, with_vat = rate if isinstance(rate, Decimal) else ZERO, gross.get(rate, ZERO)
        inside = with_vat and round_money(Fraction(with_vat) * Fraction(percent) / Fraction(100 + percent))
        on_top = round_money(EXACT.multiply(amount, percent.scaleb(-2)))
        sums.append(VatSum(rate, amount + with_vat - inside, on_top + inside))
    return tuple(sums)


def _warnings(items: Sequence[Item], taxed: bool) -> tuple[Message, ...]:
    used = {id(rate): rate for item in items for rate in item.sources}
    if taxed:
        used |= {id(item.span.vat): item.span.vat for item in items}
    return tuple(warning for rate in used.values() if (warning := warning_about(rate)))


def warning_about(rate: Rate) -> Message | None:
    if not (rate.example or rate.unconfirmed):
        return None
    figure = join([rate.name, verbatim(rate.value), f"({rate.clause})"])
    if rate.example:
        return msg("%(figure)s is only an example.", figure=figure)
    return msg("%(figure)s is unconfirmed.", figure=figure)
