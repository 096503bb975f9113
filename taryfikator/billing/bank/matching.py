"""Whose payment a transfer is: by individual account, then by numbers in the title, then by a known payer."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Q

from taryfikator.billing.ledger.account_numbers import customer_id_in
from taryfikator.billing.ledger.models import AccountPrefix, LedgerEntry
from taryfikator.billing.ledger.references import keys_in, names_in_full, squeezed
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt
from taryfikator.common.messages import Message, msg
from taryfikator.common.text import fold
from taryfikator.customers.models import Customer

Method = BankTransfer.Method
SHORTEST_KEY = 5
MOST_ALIKE = 5


class Match(NamedTuple):
    """Either a customer and the method, or a doubt."""

    customer: Customer | None = None
    method: BankTransfer.Method | None = None
    doubt: Doubt | None = None


class Matcher:
    """Looks up everything for some transfers at once."""

    def __init__(self, transfers: Sequence[BankTransfer]) -> None:
        self._prefixes = list(AccountPrefix.objects.all())
        self._holders = Customer.objects.in_bulk({pk for one in transfers for pk in self._holder_ids(one)})
        self._numbered: dict[tuple[int, str], list[LedgerEntry]] = defaultdict(list)
        keys = {key for one in transfers for key in keys_in(one.title)}
        for entry in LedgerEntry.objects.filter(reference_key__in=keys).select_related("customer"):
            self._numbered[entry.issuer_id, entry.reference_key].append(entry)
        # An account of zeros is a bank's way of giving none.
        accounts = {one.party_account for one in transfers if one.party_account.strip("0")}
        paid = LedgerEntry.objects.filter(transfers__party_account__in=accounts, reversal=None)
        rows = list(
            paid.values_list("issuer", "transfers__party_account", "transfers__party", "customer").distinct()
        )
        customers = Customer.objects.in_bulk({row[-1] for row in rows})
        self._payers: dict[tuple[int, str, str], set[Customer]] = defaultdict(set)
        for issuer, account, party, customer in rows:
            self._payers[issuer, account, squeezed(party)].add(customers[customer])

    def _holder_ids(self, transfer: BankTransfer) -> list[int]:
        own = (prefix.digits for prefix in self._prefixes if prefix.issuer_id == transfer.issuer_id)
        if transfer.paid_to == transfer.account:
            return []
        return [pk for digits in own if (pk := customer_id_in(transfer.paid_to, digits))]

    def holder(self, transfer: BankTransfer) -> Customer | None:
        return next(filter(None, map(self._holders.get, self._holder_ids(transfer))), None)

    def named(self, transfer: BankTransfer) -> list[LedgerEntry]:
        """Those named in full, or else those whose number is there without its letters."""
        found = [
            one for key in sorted(keys_in(transfer.title)) for one in self._numbered[transfer.issuer_id, key]
        ]
        in_full = [one for one in found if names_in_full(transfer.title, one.reference)]
        return in_full or [one for one in found if len(one.reference_key) >= SHORTEST_KEY]

    def payers(self, transfer: BankTransfer) -> set[Customer]:
        """The name counts too, since a post office sends everyone's money from one account."""
        return self._payers[transfer.issuer_id, transfer.party_account, squeezed(transfer.party)]

    def match(self, transfer: BankTransfer) -> Match:
        if holder := self.holder(transfer):
            return Match(holder, Method.ACCOUNT)
        named, payers = self.named(transfer), self.payers(transfer)
        if len({one.customer_id for one in named}) == 1:
            customer, owed = named[0].customer, sum(one.remaining for one in named)
            # One wrong digit names a stranger's invoice, so something has to bear the number out.
            plausible = owed > 0 and not payers and names_in_full(transfer.title, named[0].reference)
            if owed == transfer.amount or customer in payers or plausible:
                return Match(customer, Method.TITLE)
        if not named and len(payers) == 1:
            return Match(next(iter(payers)), Method.PAYER)
        return Match(doubt=Doubt.UNCLEAR if named or payers else Doubt.UNKNOWN)


def suggestions_for(transfer: BankTransfer) -> list[tuple[Customer, list[Message]]]:
    """Customers and the reasons for each, the likeliest first."""
    matcher = Matcher([transfer])
    reasons: dict[Customer, list[Message]] = defaultdict(list)
    if holder := matcher.holder(transfer):
        reasons[holder].append(msg("It came to their individual account."))
    for entry in matcher.named(transfer):
        reasons[entry.customer].append(msg("The title points to %(number)s.", number=entry.reference))
    for payer in list(matcher.payers(transfer))[:MOST_ALIKE]:
        reasons[payer].append(msg("This payer has paid for them before."))
    words = re.findall(r"\w[\w/-]{2,}", transfer.title.upper())[:50]
    for customer in Customer.objects.filter(number__in=words)[:MOST_ALIKE]:
        reasons[customer].append(msg("The title has their customer number."))
    if names := re.findall("[a-z]{3,}", fold(transfer.party))[:2]:
        for customer in Customer.objects.filter(*(Q(search_text__contains=name) for name in names))[
            :MOST_ALIKE
        ]:
            reasons[customer].append(msg("The name is similar."))
    equal = LedgerEntry.objects.filter(issuer=transfer.issuer_id, remaining=transfer.amount, remaining__gt=0)
    equal = equal.select_related("customer")
    for entry in list(equal.filter(customer__in=list(reasons))) or equal[:MOST_ALIKE]:
        reasons[entry.customer].append(msg("Just this amount is owed on %(number)s.", number=entry.reference))
    return sorted(reasons.items(), key=lambda pair: -len(pair[1]))
