"""Whose payment a transfer is: by individual account, then by numbers in the title, then by a known payer."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import Q

from taryfikator.billing.bank.holders import Holders
from taryfikator.billing.bank.titles import split_title, stands_alone
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.ledger.references import keys_in, names_in_full, squeezed
from taryfikator.billing.ledger.transfers import BankTransfer, Doubt
from taryfikator.common.messages import Message, msg
from taryfikator.common.text import fold
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company

Method = BankTransfer.Method
SHORTEST_KEY = 5
MOST_ALIKE = 5
KSEF_LENGTH = 35
MOST_WITH_ONE_BEGINNING = 50


class Match(NamedTuple):
    """Either a customer and the method, or a doubt."""

    customer: Customer | None = None
    method: BankTransfer.Method | None = None
    doubt: Doubt | None = None


class Matcher:
    """Looks up everything for some transfers at once."""

    def __init__(self, transfers: Sequence[BankTransfer]) -> None:
        self._holders = Holders(transfers)
        self._nips = dict(Company.objects.filter(issues_invoices=True).values_list("pk", "nip"))
        self._by_ksef = _entries_by_ksef(
            {start for one in transfers for starts in self._split(one)[0] for start in starts}
        )
        self._numbered: dict[tuple[int, str], list[LedgerEntry]] = defaultdict(list)
        keys = {key for one in transfers for key in keys_in(self._split(one)[1])}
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

    def _split(self, transfer: BankTransfer) -> tuple[list[list[str]], str]:
        return split_title(transfer.title, self._nips.get(transfer.issuer_id, ""))

    def holders(self, transfer: BankTransfer) -> list[Customer]:
        return self._holders.of(transfer)

    def holder(self, transfer: BankTransfer) -> Customer | None:
        """Of several, the one that the title or the payer bears out."""
        holders = self.holders(transfer)
        if len(holders) > 1:
            likely = {one.customer for one in self.named(transfer)} or self.payers(transfer)
            holders = [one for one in holders if one in likely]
        return holders[0] if len(holders) == 1 else None

    def _named_by_ksef(self, transfer: BankTransfer) -> dict[LedgerEntry, bool]:
        """Each with whether its number is whole. Of those that a cut one fits, the payer's or the amount's."""
        named: dict[LedgerEntry, bool] = {}
        for starts in self._split(transfer)[0]:
            start = next((one for one in starts if self._by_ksef[one]), "")
            fitting = [one for one in self._by_ksef[start] if one.issuer_id == transfer.issuer_id]
            fitting = [one for one in fitting if one.customer in self.payers(transfer)] or fitting
            fitting = [one for one in fitting if transfer.amount in (one.amount, one.remaining)] or fitting
            named |= dict.fromkeys(fitting, len(start) == KSEF_LENGTH)
        return named

    def named(self, transfer: BankTransfer) -> list[LedgerEntry]:
        """Those named in full, or else those whose number is there without its letters."""
        title = self._split(transfer)[1]
        found = [one for key in sorted(keys_in(title)) for one in self._numbered[transfer.issuer_id, key]]
        found = [one for one in found if stands_alone(title, one.reference)]
        in_full = [
            *self._named_by_ksef(transfer),
            *(one for one in found if names_in_full(title, one.reference)),
        ]
        return list(dict.fromkeys(in_full)) or [
            one for one in found if len(one.reference_key) >= SHORTEST_KEY
        ]

    def payers(self, transfer: BankTransfer) -> set[Customer]:
        """The name counts too, since a post office sends everyone's money from one account."""
        return self._payers[transfer.issuer_id, transfer.party_account, squeezed(transfer.party)]

    def match(self, transfer: BankTransfer) -> Match:
        if holder := self.holder(transfer):
            return Match(holder, Method.ACCOUNT)
        named, payers = self.named(transfer), self.payers(transfer)
        if self.holders(transfer):
            return Match(doubt=Doubt.UNCLEAR)
        if len({one.customer_id for one in named}) == 1:
            by_ksef = self._named_by_ksef(transfer)
            customer, owed = named[0].customer, sum(one.remaining for one in named)
            # One wrong digit names a stranger's invoice, so something has to bear the number out.
            plausible = owed > 0 and not payers and names_in_full(transfer.title, named[0].reference)
            if owed == transfer.amount or customer in payers or plausible or any(by_ksef.values()):
                return Match(customer, Method.KSEF if by_ksef else Method.TITLE)
        if not named and len(payers) == 1:
            return Match(next(iter(payers)), Method.PAYER)
        return Match(doubt=Doubt.UNCLEAR if named or payers else Doubt.UNKNOWN)


def _entries_by_ksef(starts: set[str]) -> dict[str, list[LedgerEntry]]:
    """By the beginning of their documents' KSeF numbers. One that fits very many names none."""
    found: dict[str, list[LedgerEntry]] = defaultdict(list)
    for start in starts:
        # Said in so many words, so that the database uses its index of the numbers.
        numbered = KsefSubmission.objects.exclude(number="").filter(
            number__range=(start, f"{start}Z"), number__startswith=start
        )
        documents = list(numbered.values_list("document", flat=True)[: MOST_WITH_ONE_BEGINNING + 1])
        if 0 < len(documents) <= MOST_WITH_ONE_BEGINNING:
            found[start] = list(LedgerEntry.objects.filter(document__in=documents).select_related("customer"))
    return found


def suggestions_for(transfer: BankTransfer) -> list[tuple[Customer, list[Message]]]:
    """Customers and the reasons for each, the likeliest first."""
    matcher = Matcher([transfer])
    reasons: dict[Customer, list[Message]] = defaultdict(list)
    for holder in matcher.holders(transfer):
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
