"""Accounts as the database holds them: the facts, and what an earlier working made of them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.db.models.functions import Coalesce

from taryfikator.billing.documents.models import Line
from taryfikator.billing.ledger.models import (
    Allocation,
    Earmark,
    InheritedAccount,
    InstalmentPlan,
    LedgerEntry,
    Refund,
)
from taryfikator.billing.ledger.references import squeezed
from taryfikator.billing.ledger.working import Claim, Fact, Facts, Plan, work_out
from taryfikator.common.bulk import among

# The ids of a customer and an issuer.
AccountKey = tuple[int, int]
Names = tuple[tuple[int, Decimal | None], ...]


@dataclass
class StoredAccount:
    customer_id: int
    issuer_id: int
    facts: Facts = field(default_factory=Facts)
    remaining: dict[int, Decimal] = field(default_factory=dict)
    references: dict[int, str] = field(default_factory=dict)
    # Each one's day, debit, credit and amount.
    allocations: list[tuple[date, int, int, Decimal]] = field(default_factory=list)
    last_inherited: int | None = None

    def agrees(self, last_entry: int | None = None) -> bool:
        """Whether each debt stands as a fresh working has it. Which credit did the settling changes no money."""
        entries = [one for one in self.facts.entries if last_entry is None or one.pk <= last_entry]
        left = {one.pk: one.amount for one in entries}
        claims = [one if one.entry in left else one._replace(entry=None) for one in self.facts.claims]
        working = work_out(Facts(entries, self.facts.plans, claims))
        for _, debit, credit, amount in self.allocations:
            if debit in left and credit in left:
                left[debit] -= amount
        return not working.write_backs and all(
            left[one.pk] == working.left[one.pk] for one in entries if one.amount > 0
        )

    @property
    def is_held(self) -> bool:
        """1.0.0 got it wrong, so nothing is worked out again until a clerk has seen the difference."""
        return self.last_inherited is not None and not self.agrees(self.last_inherited)

    @property
    def needs_reworking(self) -> bool:
        return self.is_held or not self.agrees()

    def family_of_outside(self, number: str) -> int | None:
        """Joins another system's invoice, if it was brought in unpaid, to the family of its corrections."""
        entries = self.facts.entries
        for place, one in reversed(list(enumerate(entries))):
            is_debt = one.kind == LedgerEntry.Kind.OPENING and one.amount > 0
            if is_debt and squeezed(self.references[one.pk]) == squeezed(number):
                # It has no document, and no document has a negative id.
                entries[place] = one._replace(family=-one.pk)
                return -one.pk
        return None


def load_accounts(customer_ids: Collection[int]) -> dict[AccountKey, StoredAccount]:
    """In the same few queries, however many they are."""
    if not customer_ids:
        return {}
    customers = among(customer_ids)
    entries = LedgerEntry.objects.filter(customer__in=customers).order_by("pk")
    rows = list(
        entries.values_list(
            *("customer", "issuer", "remaining", "reference", "document__corrects_outside"),
            *("pk", "kind", "amount", "value_on", "booked_on", "due_on"),
            Coalesce("document__corrects", "document"),
            "reverses",
        )
    )
    facts = [Fact(*row[5:]) for row in rows]
    names = _names(customer_ids, facts)
    # What a deposit pays lowers its document, as a correction would.
    families = {one.pk: one.family for one in facts}
    facts = [
        one._replace(family=families.get(names.pop(one.pk)[0][0]))
        if one.kind == LedgerEntry.Kind.DEPOSIT and one.pk in names
        else one
        for one in facts
    ]
    accounts: dict[AccountKey, StoredAccount] = {}
    of_entry: dict[int, StoredAccount] = {}
    for (customer, issuer, remaining, reference, *_), fact in zip(rows, facts, strict=True):
        if (customer, issuer) not in accounts:
            accounts[customer, issuer] = StoredAccount(customer, issuer)
        account = of_entry[fact.pk] = accounts[customer, issuer]
        account.facts.entries.append(fact._replace(names=names[fact.pk]) if fact.pk in names else fact)
        account.remaining[fact.pk], account.references[fact.pk] = remaining, reference
    for _customer, _issuer, _remaining, _reference, outside, pk, *_ in rows:
        if outside:
            account = of_entry[pk]
            family = account.family_of_outside(outside["number"])
            account.facts.entries[:] = (
                one._replace(family=family or one.family) if one.pk == pk else one
                for one in account.facts.entries
            )
    # A reader takes no lock, so these may name an entry that came after the first query.
    allocations = Allocation.objects.filter(debit__customer__in=customers)
    for row in allocations.values_list("day", "debit", "credit", "amount"):
        if row[1] in of_entry:
            of_entry[row[1]].allocations.append(row)
    for plan in InstalmentPlan.objects.filter(entry__customer__in=customers).order_by("agreed_on", "pk"):
        if plan.entry_id in of_entry:
            of_entry[plan.entry_id].facts.plans.append(
                Plan(plan.entry_id, plan.agreed_on, plan.withdrawn_on, plan.instalments)
            )
    refunds = Refund.objects.filter(
        Q(state=Refund.State.ASKED) | Q(entry__isnull=False), customer__in=customers
    )
    for customer, issuer, asked_on, amount, entry in refunds.order_by("pk").values_list(
        "customer", "issuer", "asked_on", "amount", "entry"
    ):
        if (customer, issuer) in accounts:
            accounts[customer, issuer].facts.claims.append(Claim(asked_on, amount, entry))
    inherited = InheritedAccount.objects.filter(customer__in=customers)
    for customer, issuer, last_entry in inherited.values_list("customer", "issuer", "last_entry"):
        if (customer, issuer) in accounts:
            accounts[customer, issuer].last_inherited = last_entry
    return accounts


def _names(customer_ids: Collection[int], facts: list[Fact]) -> dict[int, Names]:
    names: dict[int, Names] = defaultdict(tuple)
    earmarks = Earmark.objects.filter(entry__customer__in=among(customer_ids)).order_by("pk")
    for entry, target, most in earmarks.values_list("entry", "target", "amount"):
        names[entry] += ((target, most),)
    credits = [one for one in facts if one.family and one.amount < 0]
    set_off = entries_set_off({one.family for one in credits if one.family})
    for one in credits:
        names[one.pk] += set_off.get(one.family, ())
    return names


def entries_set_off(document_ids: Collection[int]) -> dict[int | None, Names]:
    """An invoice that comes to less than its forecasts or advances settles those first."""
    names: dict[int | None, Names] = defaultdict(tuple)
    if document_ids:
        lines = Line.objects.filter(document__in=among(document_ids), sets_off__ledger_entry__isnull=False)
        for document, entry in lines.order_by("pk").values_list("document", "sets_off__ledger_entry"):
            names[document] += ((entry, None),)
    return names
