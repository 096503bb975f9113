"""Which statements are ours, and which of their transfers are new. Nothing is stored here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from taryfikator.billing.bank.statements import Statement
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.billing.ledger.references import squeezed
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt
from taryfikator.common.messages import Message, msg
from taryfikator.tariffs.models import Company

State = BankTransfer.State


class Screened(NamedTuple):
    statement: Statement
    flags: list[Message]
    new: list[BankTransfer]
    duplicates: int

    def summary(self) -> dict[str, Any]:
        statement = self.statement
        return {
            **{
                name: str(getattr(statement, name))
                for name in ("account", "number", "currency", "opening", "closing")
            },
            "flags": [flag.to_json() for flag in self.flags],
            "entries": len(statement.movements),
            "new": len(self.new),
            "duplicates": self.duplicates,
        }


def screen(statements: Sequence[Statement]) -> list[Screened]:
    owners = dict(
        AccountPrefix.objects.exclude(collecting_account="").values_list("collecting_account", "issuer")
    )
    owners |= (
        Company.objects.filter(issues_invoices=True)
        .exclude(bank_account="")
        .values_list("bank_account", "pk")
    )
    known: dict[tuple[Any, ...], list[BankTransfer]] = defaultdict(list)
    days = {one.day for statement in statements for one in statement.movements}
    for stored in BankTransfer.objects.filter(day__in=days):
        known[_likeness(stored)].append(stored)
    screened = []
    for statement in statements:
        flags = []
        if statement.account not in owners:
            flags.append(msg("This account belongs to none of your companies, so the statement is left out."))
        if statement.currency != "PLN":
            flags.append(
                msg("This statement is in %(currency)s, so it is left out.", currency=statement.currency)
            )
        transfers = [] if flags else list(_transfers(statement, owners[statement.account]))
        if not statement.balanced:
            flags.append(
                msg("The entries do not add up to the closing balance, so none is booked automatically.")
            )
        new = _without_duplicates(transfers, known)
        for one in new:
            known[_likeness(one)].append(one)
        screened.append(Screened(statement, flags, new, len(transfers) - len(new)))
    return screened


def _transfers(statement: Statement, issuer_id: int) -> Iterator[BankTransfer]:
    balance, doubt = statement.opening, "" if statement.balanced else Doubt.UNBALANCED
    for one in statement.movements:
        balance += one.amount
        transfer = BankTransfer(
            issuer_id=issuer_id,
            account=statement.account,
            day=one.day,
            amount=one.amount,
            party=one.party,
            party_account=one.party_account[:40],
            title=one.title,
            paid_to=one.paid_to[:40],
            reference=one.reference,
            opening=statement.opening,
            closing=statement.closing,
            balance_after=balance,
            doubt=Doubt.RETURNED if one.is_reversal else doubt,
        )
        if one.amount <= 0 and not one.is_reversal:
            transfer.state, transfer.doubt = State.OUTGOING, ""
        elif transfer.doubt:
            transfer.state = State.WAITING
        yield transfer


def _likeness(one: BankTransfer) -> tuple[Any, ...]:
    return one.account, one.day, one.amount, one.party_account


def _without_duplicates(
    transfers: list[BankTransfer], known: dict[tuple[Any, ...], list[BankTransfer]]
) -> list[BankTransfer]:
    """Each known transfer accounts for one at most, so two equal payments on a day both count."""
    unclaimed = {key: list(known[key]) for key in map(_likeness, transfers)}
    new = []
    for one in transfers:
        twins = unclaimed[_likeness(one)]
        place = next((place for place, twin in enumerate(twins) if _is_same(one, twin)), None)
        if place is None:
            new.append(one)
        else:
            del twins[place]
    earlier = _leading_up_to(new[0], known) if new else set()
    for one in new:
        twins = [twin for twin in unclaimed[_likeness(one)] if id(twin) not in earlier]
        if one.state != State.OUTGOING and not all(_adjoin(one, twin) for twin in twins):
            one.state, one.doubt = State.WAITING, Doubt.TWIN
    return new


def _leading_up_to(one: BankTransfer, known: dict[tuple[Any, ...], list[BankTransfer]]) -> set[int]:
    """The known transfers, by `id`, whose running balance ends where this one's statement starts."""
    by_balance = {
        other.balance_after: other
        for alike in known.values()
        for other in alike
        if other.account == one.account
    }
    found, balance = set(), one.opening
    # An account that is emptied after each statement would lead back through that very statement.
    while one.opening != one.closing and (before := by_balance.pop(balance, None)):
        found.add(id(before))
        balance -= before.amount
    return found


def _adjoin(one: BankTransfer, other: BankTransfer) -> bool:
    """One's statement starts where the other's ends, so they cannot overlap."""
    return one.opening != other.opening and (one.opening == other.closing or one.closing == other.opening)


def _is_same(one: BankTransfer, other: BankTransfer) -> bool:
    if squeezed(one.title) != squeezed(other.title):
        return False
    if one.balance_after == other.balance_after:
        # An account that is emptied after each statement repeats its balances, which then prove nothing.
        swept = one.opening == one.closing == other.opening == other.closing
        return one.reference == other.reference or not (swept or _adjoin(one, other))
    return bool(one.reference) and one.reference == other.reference and not _adjoin(one, other)
