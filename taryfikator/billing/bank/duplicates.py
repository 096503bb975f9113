"""Whether a transfer is one that we have already, though another format, or release 1.0.0, told it otherwise."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from operator import attrgetter
from typing import Any

from taryfikator.billing.bank.statements import ELIXIR
from taryfikator.billing.ledger.references import squeezed
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt
from taryfikator.common.text import fold

State = BankTransfer.State
PLACE = attrgetter("opening", "closing", "balance_after", "reference")
WHOLE_ACCOUNT = re.compile(r"[0-9]{26}|[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}")


class Known:
    """The transfers seen so far, by company, day and amount, and then by the payer's account."""

    def __init__(self, transfers: Iterable[BankTransfer]) -> None:
        self._alike: dict[tuple[Any, ...], dict[str, list[BankTransfer]]] = defaultdict(dict)
        self._by_balance: dict[tuple[str, Any], BankTransfer] = {}
        self._add(transfers)

    def _add(self, transfers: Iterable[BankTransfer]) -> None:
        for one in transfers:
            self._alike[one.issuer_id, one.day, one.amount].setdefault(_payers_account(one), []).append(one)
            self._by_balance[one.account, one.balance_after] = one

    def _like(self, one: BankTransfer, claimed: dict[int, BankTransfer]) -> Iterator[BankTransfer]:
        alike, account = self._alike[one.issuer_id, one.day, one.amount], _payers_account(one)
        for group in (alike.get(account, []), alike.get("", [])) if account else alike.values():
            yield from (other for other in group if id(other) not in claimed)

    def take(self, transfers: list[BankTransfer]) -> tuple[list[BankTransfer], list[BankTransfer]]:
        """Of one statement: the new ones, and the known ones that the rest repeat.

        Each known transfer accounts for one at most, so two equal payments on a day both count.
        """
        new, claimed = transfers, dict[int, BankTransfer]()
        for is_same in TESTS_OF_SAMENESS:
            unsettled, new = new, []
            for one in unsettled:
                same = (other for other in self._like(one, claimed) if is_same(one, other))
                if twin := next((other for other in same if not _differ(one, other)), None):
                    claimed[id(twin)] = twin
                else:
                    new.append(one)
        earlier = self._leading_up_to(new[0]) if new else set()
        for one in new:
            twins = (other for other in self._like(one, claimed) if id(other) not in earlier)
            if one.state != State.OUTGOING and any(_may_be_same(one, other) for other in twins):
                one.state, one.doubt = State.WAITING, Doubt.TWIN
        self._add(new)
        return new, list(claimed.values())

    def _leading_up_to(self, one: BankTransfer) -> set[int]:
        """The known transfers, by `id`, whose running balance ends where this one's statement starts."""
        found, balance = set[int](), one.opening
        # An account that is emptied after each statement would lead back through that very statement.
        while balance is not None and one.opening != one.closing:
            before = self._by_balance.get((one.account, balance))
            if before is None or id(before) in found:
                break
            found.add(id(before))
            balance -= before.amount
        return found


def _payers_account(one: BankTransfer) -> str:
    """Empty if unknown. In its place, 1.0.0 sometimes read a street or our own account."""
    account = one.party_account
    return (
        account if WHOLE_ACCOUNT.fullmatch(account) and account != one.account and account.strip("0") else ""
    )


@lru_cache(maxsize=4096)
def _letters(text: str) -> str:
    """1.0.0 left the marks of “?” subfields in a title."""
    return squeezed(re.sub(r"\?[0-9]{2}", "", text))


@lru_cache(maxsize=4096)
def _names(party: str) -> list[str]:
    return re.findall("[a-z]{3,}", fold(party))[:2]


def _names_agree(one: BankTransfer, other: BankTransfer) -> bool:
    """A format may add the address, or leave the name out."""
    return any(
        all(word in _letters(whole.party) for word in _names(part.party))
        for part, whole in ((one, other), (other, one))
    )


def _differ(one: BankTransfer, other: BankTransfer) -> bool:
    """They came to different accounts of ours. A report of mass payments does not say which collects them."""
    if one.account != other.account and ELIXIR not in (one.source, other.source):
        return True
    first, second = (each.paid_to if each.paid_to != each.account else "" for each in (one, other))
    return not (first.endswith(second) or second.endswith(first))


def _have_balances(one: BankTransfer, other: BankTransfer) -> bool:
    return one.balance_after is not None and other.balance_after is not None


def _adjoin(one: BankTransfer, other: BankTransfer) -> bool:
    """One's statement starts where the other's ends, so they cannot overlap."""
    return (
        _have_balances(one, other)
        and one.opening != other.opening
        and (one.opening == other.closing or one.closing == other.opening)
    )


def _numbered_apart(one: BankTransfer, other: BankTransfer) -> bool:
    """Each format has references of its own."""
    return (
        one.source == other.source
        and "" not in {one.reference, other.reference}
        and one.reference != other.reference
    )


def _same_place(one: BankTransfer, other: BankTransfer) -> bool:
    """As far as balances and references tell."""
    if not _have_balances(one, other):
        return not _numbered_apart(one, other) and _names_agree(one, other)
    # An account that is emptied after each statement repeats its balances, which then prove nothing.
    swept = one.opening == one.closing == other.opening == other.closing
    if one.balance_after == other.balance_after and (
        one.reference == other.reference or not (swept or _adjoin(one, other))
    ):
        return True
    # Another format may list the same statement in another order.
    if one.source != other.source and (one.opening, one.closing) == (other.opening, other.closing):
        return _names_agree(one, other) and bool(other.source or not swept)
    return bool(one.reference) and one.reference == other.reference and not _adjoin(one, other)


def _told_alike(one: BankTransfer, other: BankTransfer) -> bool:
    return _letters(one.title) == _letters(other.title) and _same_place(one, other)


def _told_otherwise(one: BankTransfer, other: BankTransfer) -> bool:
    """One title is cut short, or has a name or a date glued to it."""
    shorter, longer = sorted((_letters(one.title), _letters(other.title)), key=len)
    if shorter and shorter in longer:
        return _same_place(one, other)
    # Whatever 1.0.0 made of its title, a transfer has the same place in the same statement.
    return not other.source and one.opening != one.closing and PLACE(one) == PLACE(other)


def _may_be_same(one: BankTransfer, other: BankTransfer) -> bool:
    if (
        _differ(one, other)
        or _adjoin(one, other)
        or (_numbered_apart(one, other) and not _have_balances(one, other))
    ):
        return False
    if _payers_account(one) and _payers_account(other):
        return True
    return _names_agree(one, other) or _letters(one.title) == _letters(other.title)


TESTS_OF_SAMENESS: tuple[Callable[[BankTransfer, BankTransfer], bool], ...] = (_told_alike, _told_otherwise)
