"""Putting drafts together, storing them and discarding them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Exists, OuterRef

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.snapshots import buyer_of, results_of, seller_of
from taryfikator.common.messages import Message
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import Bill, sum_vat


@dataclass
class Draft:
    """A document with its rows, not yet stored."""

    document: Document
    settlements: list[Settlement] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    @classmethod
    def between(cls, issuer: Company, customer: Customer, **fields: object) -> "Draft":
        parties = {
            "issuer": issuer,
            "customer": customer,
            "seller": seller_of(issuer),
            "buyer": buyer_of(customer),
        }
        return cls(Document(**parties | {"payment_days": issuer.payment_days} | fields))

    def add(self, bill: Bill, settlement: Settlement | None = None) -> None:
        document = self.document
        if settlement:
            settlement.document, settlement.results = document, results_of(bill)
            settlement.kwh = sum(kwh for _, kwh in bill.kwh)
            self.settlements.append(settlement)
        self.lines += (
            Line(document=document, settlement=settlement, **line._asdict()) for line in bill.lines
        )
        document.warnings += [
            one for warning in bill.warnings if (one := warning.to_json()) not in document.warnings
        ]
        dated: Sequence[Settlement | Line] = self.settlements or self.lines
        document.start, document.end = min(one.start for one in dated), max(one.end for one in dated)
        sums = sum_vat(self.lines)
        document.net, document.vat = (
            sum((one.net for one in sums), ZERO),
            sum((one.vat for one in sums), ZERO),
        )
        document.gross = document.net + document.vat


def store_drafts(drafts: Sequence[Draft]) -> None:
    Document.objects.bulk_create(draft.document for draft in drafts)
    Settlement.objects.bulk_create(one for draft in drafts for one in draft.settlements)
    Line.objects.bulk_create(line for draft in drafts for line in draft.lines)


def draft_one_off(
    *, issuer: Company, customer: Customer, bill: Bill, subject: Message, kind: str = Kind.INVOICE
) -> Document:
    """A stored draft for charges that belong to no billing period."""
    draft = Draft.between(issuer, customer, kind=kind, subject=subject)
    draft.add(bill)
    store_drafts([draft])
    return draft.document


@transaction.atomic
def discard_drafts(documents: Iterable[int]) -> int:
    """Later drafts of the same contracts go too, or their days would follow a hole."""
    drafts = Document.objects.filter(status=Document.Status.DRAFT)
    doomed = set(drafts.filter(pk__in=documents).select_for_update().values_list("pk", flat=True))
    found = doomed
    while found:
        earlier = Settlement.objects.filter(
            document__in=found, contract=OuterRef("contract"), start__lt=OuterRef("start")
        )
        contracts = Settlement.objects.filter(document__in=found).values("contract")
        later = Settlement.objects.filter(Exists(earlier), contract__in=contracts, document__status="draft")
        found = set(later.values_list("document", flat=True)) - doomed
        doomed |= found
    drafts.filter(pk__in=doomed).delete()
    return len(doomed)
