"""Net-billing's deposit: money for energy fed in, which pays for energy taken."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator

from taryfikator.common.messages import msg
from taryfikator.common.numbers import ZERO, round_money
from taryfikator.common.periods import Period
from taryfikator.tariffs.rating.prosumers.months import Month, last_day_of_use, plain
from taryfikator.tariffs.rating.schema import Frozen, Invalid, Number

TOTALS = ("added", "used", "refunded", "lapsed")


def _in_grosze(amount: Decimal) -> Decimal:
    if amount != round_money(amount):
        raise Invalid(msg("must be in whole grosze"))
    return round_money(amount)


Money = Annotated[Number, AfterValidator(_in_grosze)]


class Deposited(Frozen):
    """One month's part of the deposit. `value` is before the factor. No `hourly` means as the contract is now."""

    month: Month
    value: Money
    left: Money
    hourly: bool | None = None


class Credit(NamedTuple):
    """What energy fed in is worth. `price` is in zł/MWh, and None where each quarter has its own."""

    month: date
    kwh: Decimal
    price: Decimal | None
    value: Decimal
    factor: Decimal
    hourly: bool
    # It is what net-metering left in the store.
    from_store: bool = False

    @property
    def added(self) -> Decimal:
        return round_money(self.value * self.factor)


class Turn(NamedTuple):
    """Days of one month: what they add, and what is `owed` for their energy, with its taxes."""

    days: Period
    credits: Sequence[Credit]
    owed: Decimal
    same_month: bool = True


class DepositMonth(NamedTuple):
    month: date
    owed: Decimal
    added: Decimal
    used: Decimal
    refunded: Decimal
    lapsed: Decimal
    left: Decimal


class Expiry(NamedTuple):
    """The end of the part that was deposited for `month`."""

    month: date
    refunded: Decimal
    lapsed: Decimal


class Deposit(NamedTuple):
    opening: Decimal
    credits: tuple[Credit, ...]
    months: tuple[DepositMonth, ...]
    expired: tuple[Expiry, ...]
    kept: tuple[Deposited, ...]

    def total(self, name: str) -> Decimal:
        return sum((getattr(month, name) for month in self.months), ZERO)

    @property
    def left(self) -> Decimal:
        return sum((one.left for one in self.kept), ZERO)

    def to_json(self) -> dict[str, Any]:
        totals = {"opening": self.opening, **{name: self.total(name) for name in TOTALS}, "left": self.left}
        return {name: f"{amount:f}" for name, amount in totals.items()} | {
            "credits": [plain(one) | {"added": f"{one.added:f}"} for one in self.credits],
            "months": list(map(plain, self.months)),
            "expired": list(map(plain, self.expired)),
            "kept": [one.model_dump(mode="json") for one in self.kept],
        }


def run_deposit(
    earlier: Sequence[Deposited],
    turns: Sequence[Turn],
    refund_percent: Callable[[Deposited], Decimal],
    *,
    final: bool = False,
) -> Deposit:
    """`final` ends every month's part with the last turn."""
    parts: dict[date, Deposited] = {}
    for one in earlier:
        _add(parts, one)
    opening, months, expired = _left(parts), dict[date, DepositMonth](), list[Expiry]()
    for turn in turns:
        month = turn.days.start.replace(day=1)
        for credit in turn.credits:
            _add(
                parts,
                Deposited(month=credit.month, value=credit.value, left=credit.added, hourly=credit.hourly),
            )
        used = _pay(parts, turn)
        until = date.max if final and turn is turns[-1] else turn.days.end
        ending = [parts.pop(one) for one in sorted(parts) if last_day_of_use(one) <= until]
        ended = [_expiry(one, refund_percent(one)) for one in ending if one.left]
        expired += ended
        before = months.get(month) or DepositMonth(month, ZERO, ZERO, ZERO, ZERO, ZERO, ZERO)
        months[month] = DepositMonth(
            month,
            owed=before.owed + turn.owed,
            added=sum((credit.added for credit in turn.credits), before.added),
            used=before.used + used,
            refunded=sum((one.refunded for one in ended), before.refunded),
            lapsed=sum((one.lapsed for one in ended), before.lapsed),
            left=_left(parts),
        )
    # An unfinished month stays even if it is spent: its value sets the limit of the refund.
    unfinished = turns[-1].days.day_after.replace(day=1)
    kept = [one for month, one in sorted(parts.items()) if one.left or (month == unfinished and one.value)]
    credits = tuple(credit for turn in turns for credit in turn.credits)
    return Deposit(opening, credits, tuple(months.values()), tuple(expired), tuple(kept))


def _left(parts: dict[date, Deposited]) -> Decimal:
    return sum((one.left for one in parts.values()), ZERO)


def _add(parts: dict[date, Deposited], new: Deposited) -> None:
    if old := parts.get(new.month):
        new = new.model_copy(update={"value": old.value + new.value, "left": old.left + new.left})
    parts[new.month] = new


def _pay(parts: dict[date, Deposited], turn: Turn) -> Decimal:
    """Oldest month first."""
    owed, own_month = turn.owed, turn.days.start.replace(day=1)
    for month, part in sorted(parts.items()):
        if turn.days.start <= last_day_of_use(month) and (turn.same_month or month < own_month):
            paid = min(owed, part.left)
            parts[month], owed = part.model_copy(update={"left": part.left - paid}), owed - paid
    return turn.owed - owed


def _expiry(part: Deposited, percent: Decimal) -> Expiry:
    refunded = min(part.left, round_money(part.value * percent / 100))
    return Expiry(part.month, refunded, part.left - refunded)
