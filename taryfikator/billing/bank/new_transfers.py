"""Which statements are ours, and which of their transfers are new. Nothing is stored here."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from taryfikator.billing.bank.duplicates import Known
from taryfikator.billing.bank.statements import ELIXIR, MT940, TABLE, Statement
from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt
from taryfikator.common.messages import Message, join, msg
from taryfikator.tariffs.models import Company

State = BankTransfer.State


class Screened(NamedTuple):
    statement: Statement
    flags: list[Message]
    new: list[BankTransfer]
    duplicates: int
    # The known transfers that the duplicates repeat.
    repeated: Sequence[BankTransfer] = ()

    def summary(self) -> dict[str, Any]:
        statement = self.statement
        # A history has no number, so it goes by its days, which each language writes in its own way.
        days = [statement.movements[0].day, statement.day] if statement.source == TABLE else []
        return {
            **{
                name: "" if (value := getattr(statement, name)) is None else str(value)
                for name in ("account", "number", "currency", "opening", "closing")
            },
            "days": days and join(days, " – ").to_json(),
            "flags": [flag.to_json() for flag in self.flags],
            "entries": len(statement.movements),
            "new": len(self.new),
            "duplicates": self.duplicates,
        }


def own_accounts() -> dict[str, int]:
    """The id of the company that each belongs to."""
    collecting = AccountPrefix.objects.exclude(collecting_account="")
    companies = Company.objects.filter(issues_invoices=True).exclude(bank_account="")
    return dict(
        [
            *collecting.values_list("collecting_account", "issuer"),
            *companies.values_list("bank_account", "pk"),
        ]
    )


def screen(statements: Sequence[Statement]) -> list[Screened]:
    owners = own_accounts()
    days = {one.day for statement in statements for one in statement.movements}
    known = Known(BankTransfer.objects.filter(day__in=days).exclude(state=State.WITHDRAWN).order_by("pk"))
    screened = []
    for statement in (part for whole in statements for part in _by_own_account(whole, owners)):
        flags = []
        if statement.account not in owners:
            flags.append(msg("This account belongs to none of your companies, so the statement is left out."))
        if statement.currency != "PLN":
            flags.append(
                msg("This statement is in %(currency)s, so it is left out.", currency=statement.currency)
            )
        transfers = [] if flags else _transfers(statement, owners[statement.account])
        if statement.contradicts_itself:
            flags.append(
                msg("The entries do not add up to the closing balance, so none is booked automatically.")
            )
        if statement.source == MT940 and statement.closing is None:
            flags.append(msg("This statement has no closing balance. Check that the file is not cut short."))
        new, repeated = known.take(transfers)
        screened.append(Screened(statement, flags, new, len(repeated), repeated))
    return screened


def _by_own_account(statement: Statement, owners: dict[str, int]) -> Iterator[Statement]:
    """A report of mass payments is put under the accounts that collect its individual ones."""
    if statement.source != ELIXIR or statement.account in owners:
        yield statement
        return
    main = dict(Company.objects.filter(issues_invoices=True).values_list("pk", "bank_account"))
    prefixes = list(AccountPrefix.objects.all())
    kept = KeptAccount.objects.filter(number__in={one.paid_to for one in statement.movements})
    collecting = {number: main.get(issuer) for number, issuer in kept.values_list("number", "issuer")}
    parts: dict[str, Statement] = {}
    for one in statement.movements:
        by_prefix = (
            prefix.collecting_account or main.get(prefix.issuer_id)
            for prefix in prefixes
            if one.paid_to[2:].startswith(prefix.digits)
        )
        paid_to = one.paid_to
        account = (
            paid_to if paid_to in owners else next(by_prefix, None) or collecting.get(paid_to) or paid_to
        )
        parts.setdefault(account, statement._replace(account=account, movements=[])).movements.append(one)
    yield from parts.values()


def _transfers(statement: Statement, issuer_id: int) -> list[BankTransfer]:
    balance, doubt = statement.opening, Doubt.UNBALANCED if statement.contradicts_itself else ""
    closing = statement.reached if statement.closing is None else statement.closing
    transfers = []
    for place, one in enumerate(statement.movements, 1):
        balance = None if balance is None else balance + one.amount
        if statement.breaks_off and place == len(statement.movements):
            doubt = Doubt.CUT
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
            source=statement.source,
            opening=statement.opening,
            closing=closing,
            balance_after=balance,
            doubt=Doubt.RETURNED if one.is_reversal else doubt,
        )
        if one.amount <= 0 and not one.is_reversal:
            transfer.state, transfer.doubt = State.OUTGOING, ""
        elif transfer.doubt:
            transfer.state = State.WAITING
        transfers.append(transfer)
    return transfers
