"""Whose individual account a transfer came to."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models.functions import Right

from taryfikator.billing.ledger.account_numbers import customer_id_in
from taryfikator.billing.ledger.kept_accounts import KeptAccount
from taryfikator.billing.ledger.models import AccountPrefix
from taryfikator.billing.ledger.transfers import BankTransfer
from taryfikator.customers.models import Customer

WHOLE, SHORTEST_PART = 26, 8


class Holders:
    """Some banks report only the customer's part of the number, which two prefixes may have in common."""

    def __init__(self, transfers: Sequence[BankTransfer]) -> None:
        self._prefixes = list(AccountPrefix.objects.all())
        self._kept: dict[tuple[int, str], list[KeptAccount]] = defaultdict(list)
        accounts = {one.paid_to for one in transfers if one.paid_to != one.account}
        for length in {len(one) for one in accounts if SHORTEST_PART <= len(one) <= WHOLE}:
            rows = KeptAccount.objects.alias(part=Right("number", length))
            for kept in rows.filter(**{"number__in" if length == WHOLE else "part__in": accounts}):
                self._kept[kept.issuer_id, kept.number[-length:]].append(kept)
        self._customers = Customer.objects.in_bulk({pk for one in transfers for pk in self._ids(one)})

    def _ids(self, transfer: BankTransfer) -> list[int]:
        if transfer.paid_to == transfer.account:
            return []
        kept = self._kept[transfer.issuer_id, transfer.paid_to]
        # A number that another system gave out is not ours to read an id from.
        own = (
            prefix.digits
            for prefix in self._prefixes
            if prefix.issuer_id == transfer.issuer_id
            and not any(one.number[2:].startswith(prefix.digits) for one in kept)
        )
        numbered = [pk for digits in own if (pk := customer_id_in(transfer.paid_to, digits))]
        return [*(one.customer_id for one in kept), *numbered]

    def of(self, transfer: BankTransfer) -> list[Customer]:
        return [self._customers[pk] for pk in dict.fromkeys(self._ids(transfer)) if pk in self._customers]
