"""What is given back of a prosumer's deposit. Each entry is the difference between what is due and what was posted."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Q

from taryfikator.billing.documents.deposits import refunds_in
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.ledger.entries import add_entry
from taryfikator.billing.ledger.models import DepositRefund, LedgerEntry
from taryfikator.common.bulk import among
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import term_end
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.prosumers.months import last_day_of_use

ByMonth = dict[date, Decimal]


@dataclass(frozen=True)
class Refunds:
    """Of one contract, on one account. Its invoices may first have gone to the wrong party."""

    contract: Contract
    customer_id: int
    issuer_id: int

    def due(self) -> ByMonth:
        """As the invoices in force give them, and as was posted for months that no invoice has ended yet."""
        billed = Settlement.objects.in_force().filter(
            contract=self.contract, document__customer=self.customer_id, document__issuer=self.issuer_id
        )
        due, billed_until = ByMonth(), date.min
        for end, results in billed.values_list("end", "results"):
            due, billed_until = due | refunds_in(results), max(billed_until, end)
        ahead, last_day = self.posted(provisional=True), self.contract.end or date.max
        return {
            month: ahead[month] for month in ahead if billed_until < last_day_of_use(month) <= last_day
        } | due

    def posted(self, **conditions: Any) -> ByMonth:
        rows = DepositRefund.objects.filter(
            contract=self.contract,
            entry__customer=self.customer_id,
            entry__issuer=self.issuer_id,
            **conditions,
        )
        posted: ByMonth = defaultdict(Decimal)
        for month, amount in rows.values_list("month", "entry__amount"):
            posted[month] -= amount
        return {month: amount for month, amount in posted.items() if amount}

    def post(
        self, due: Mapping[date, Decimal], day: date, *, user: Any = None, ahead: bool = False
    ) -> list[LedgerEntry]:
        """The entries are unallocated. The caller holds the customer's lock."""
        contract, posted, made = self.contract, self.posted(), []
        days = contract.issuer.payment_days if contract.payment_days is None else contract.payment_days
        for month in sorted({*due, *posted}):
            if amount := posted.get(month, ZERO) - due.get(month, ZERO):
                entry = add_entry(
                    self.customer_id,
                    self.issuer_id,
                    LedgerEntry.Kind.DEPOSIT_REFUND,
                    amount,
                    day,
                    "",
                    user,
                    reference=f"{month:%m.%Y}, {contract.number}",
                    due_on=term_end(day, timedelta(days=days)) if amount > 0 else day,
                )
                DepositRefund.objects.create(entry=entry, contract=contract, month=month, provisional=ahead)
                made.append(entry)
        return made


def post_invoiced_refunds(documents: Sequence[Document]) -> None:
    """Brings the refunds of these newly issued documents' contracts in step with the invoices now in force."""
    by_id = {one.pk: one for one in documents}
    with_deposit = Q(results__has_key="deposit") | Q(corrects__results__has_key="deposit")
    issued = Settlement.objects.filter(with_deposit, document__in=among(by_id)).select_related(
        "contract__issuer"
    )
    last = {}
    for one in issued.defer("inputs", "shown", "results"):
        document = by_id[one.document_id]
        last[Refunds(one.contract, document.customer_id, document.issuer_id)] = document
    for refunds, document in last.items():
        assert document.issued_on
        refunds.post(refunds.due(), document.issued_on, user=document.issued_by)
