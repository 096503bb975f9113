"""Putting drafts together, storing them and discarding them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from taryfikator.billing.documents.deposits import drawn_by
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.parties import as_it_is_now, recipient_of
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.documents.snapshots import (
    buyer_of,
    line_from_json,
    line_to_json,
    results_of,
    seller_of,
)
from taryfikator.billing.documents.vat import lines_before, sums_in_force, sums_of
from taryfikator.common.bulk import among, insert_rows, new, new_alike
from taryfikator.common.messages import Message, msg, remembering
from taryfikator.common.numbers import ZERO
from taryfikator.customers.models import Contract, Customer, Recipient
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating import lines as rating
from taryfikator.tariffs.rating.lines import Bill, VatSum

_as_json = remembering(Message.to_json)


@dataclass
class Draft:
    """A document with its rows, not yet stored."""

    document: Document
    settlements: list[Settlement] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    pending: list[PendingCharge] = field(default_factory=list)

    @classmethod
    def between(cls, issuer: Company, customer: Customer, **fields: object) -> "Draft":
        parties = {
            "issuer": issuer,
            "customer": customer,
            "seller": seller_of(issuer),
            "buyer": buyer_of(customer),
        }
        return cls(new(Document, **parties | {"payment_days": issuer.payment_days} | fields))

    @classmethod
    def under(cls, contract: Contract, **fields: object) -> "Draft":
        return cls.between(
            contract.issuer, contract.customer, recipient=recipient_of(contract.recipient), **fields
        )

    @classmethod
    def correcting(cls, original: Document, reason: Message, **fields: object) -> "Draft":
        kind = Kind.CORRECTION if original.is_invoice else Kind.CORRECTIVE_NOTE
        own = {"kind": kind, "corrects": original, "subject": reason, "payment_days": original.payment_days}
        last = (
            original.corrections.filter(status=Document.Status.ISSUED).only("recipient").order_by("pk").last()
        )
        own["recipient"] = as_it_is_now((last or original).recipient)
        return cls.between(original.issuer, original.customer, **own | fields)

    @classmethod
    def correcting_parties(cls, original: Document, reason: Message, **fields: object) -> "Draft":
        """It has no lines, and a difference of nothing at each rate."""
        draft = cls.correcting(original, reason, start=original.start, end=original.end, **fields)
        draft.document.set_totals(VatSum(one.rate, ZERO, ZERO) for one in original.vat_sums)
        return draft

    def add(self, bill: Bill, settlement: Settlement | None = None) -> None:
        document = self.document
        if settlement:
            settlement.document = document
            note_results(settlement, bill)
            self.settlements.append(settlement)
        self.lines += new_alike(
            Line, rating.Line._fields, bill.lines, document=document, settlement=settlement
        )
        document.warnings += [one for one in map(_as_json, bill.warnings) if one not in document.warnings]

    def add_pending(self, charges: Iterable[PendingCharge]) -> None:
        for charge in charges:
            charge.document = self.document
            self.pending.append(charge)
            self.add(Bill(tuple(map(line_from_json, charge.lines)), ()))

    def withdraw(self, lines: Iterable[Line], settlement: Settlement | None = None) -> None:
        for line in lines:
            fields = {name: getattr(line, name) for name in rating.Line._fields}
            fields |= {"quantity": -line.quantity, "amount": ZERO - line.amount}
            self.lines.append(Line(document=self.document, settlement=settlement, withdrawn=True, **fields))

    def set_off(self, earlier: Document) -> None:
        """Takes back a forecast or an advance, with the very VAT that it carried."""
        name = (
            msg("Less forecast %(number)s", number=earlier.number)
            if earlier.kind == Kind.FORECAST
            else msg("Less advance %(number)s", number=earlier.number)
        )
        for one in sums_in_force(earlier):
            rate, net, vat = one.percent, one.net, one.vat
            self.lines.append(
                Line(
                    document=self.document,
                    code="set_off",
                    name=name,
                    start=earlier.start,
                    end=earlier.end,
                    quantity=Decimal(-1),
                    unit="each",
                    rate=net,
                    amount=ZERO - net,
                    gross=False,
                    vat_rate=rate,
                    vat=ZERO - vat,
                    sets_off=earlier,
                    explanation=msg("It was already invoiced, with VAT of %(vat)s zł.", vat=vat),
                    unconfirmed=False,
                )
            )

    def total_up(self) -> None:
        document = self.document
        dated: Sequence[Settlement | Line] = (
            self.settlements or [line for line in self.lines if line.vat is None] or self.lines
        )
        document.start, document.end = min(one.start for one in dated), max(one.end for one in dated)
        document.set_totals(sums_of(self.lines, lines_before(document)))
        document.from_deposit = drawn_by(document, self.settlements, self.lines)


def note_results(settlement: Settlement, bill: Bill) -> None:
    settlement.results, settlement.kwh = results_of(bill), sum(kwh for _, kwh in bill.kwh)


def store_drafts(drafts: Sequence[Draft]) -> None:
    for draft in drafts:
        if not draft.document.by_vat_rate:
            draft.total_up()
    insert_rows([draft.document for draft in drafts])
    insert_rows([one for draft in drafts for one in draft.settlements])
    insert_rows([line for draft in drafts for line in draft.lines])
    PendingCharge.objects.bulk_update([one for draft in drafts for one in draft.pending], ["document"])


@transaction.atomic
def draft_one_off(
    *,
    issuer: Company,
    customer: Customer,
    bill: Bill,
    subject: Message,
    kind: str = Kind.INVOICE,
    advances: Iterable[Document] = (),
    order: Bill | None = None,
    recipient: Recipient | None = None,
) -> Document:
    """A stored draft for charges that belong to no billing period. It sets off the issued advances."""
    draft = Draft.between(issuer, customer, kind=kind, subject=subject, recipient=recipient_of(recipient))
    if order:
        draft.document.order = {"gross": f"{order.gross:f}", "lines": list(map(line_to_json, order.lines))}
    draft.add(bill)
    for advance in advances:
        draft.set_off(advance)
    store_drafts([draft])
    return draft.document


def drafts_among(document_ids: Iterable[int]) -> QuerySet[Document]:
    """Not by `status=DRAFT`: after a large run, statistics still say that drafts are few, and all would be read."""
    return Document.objects.filter(pk__in=among(document_ids)).exclude(status=Document.Status.ISSUED)


@transaction.atomic
def discard_drafts(documents: Iterable[int]) -> int:
    """Later drafts of the same contracts go too, or their days would follow a hole."""
    doomed = _lock_drafts(list(documents))
    found, in_turn = doomed, Settlement.objects.filter(corrects=None)
    while found:
        gone = in_turn.filter(document__in=found)
        earlier = gone.filter(contract=OuterRef("contract"), start__lt=OuterRef("start"))
        later = in_turn.filter(Exists(earlier), contract__in=gone.values("contract"))
        found = _lock_drafts(set(later.values_list("document", flat=True)) - doomed)
        doomed |= found
    drafts_among(doomed).delete()
    return len(doomed)


def _lock_drafts(document_ids: Collection[int]) -> set[int]:
    """Their contracts first, so that nobody drafts or issues the days after them meanwhile."""
    billed = Settlement.objects.filter(document__in=document_ids)
    lock_contracts(Contract.objects.filter(pk__in=billed.values("contract")))
    drafts = drafts_among(document_ids).order_by("pk")
    return set(drafts.select_for_update().values_list("pk", flat=True))
