"""Issuing what the clerk reviewed, and nothing else."""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from functools import cache, partial
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import OuterRef, Subquery
from django.utils import timezone

from taryfikator.billing.corrections.drafting import draft_corrections
from taryfikator.billing.documents.deposits import draws_the_same
from taryfikator.billing.documents.drafts import discard_drafts, drafts_among, note_results
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.parties import as_it_is_now
from taryfikator.billing.documents.snapshots import amounts_of, buyer_of, can_invoice, seller_of
from taryfikator.billing.drafting.invoices import draft_contracts
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.fingerprints import combined, fingerprints_of
from taryfikator.billing.inputs.preparer import Prepared
from taryfikator.billing.inputs.restating import Restater
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ksef.xml.faults import faults_of
from taryfikator.common.bulk import among
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract

CHANGED = msg(
    "Its data changed after it was first drafted, so it was computed again. Review it before issuing."
)
SNAPSHOT = ("group", "basis_id", "inputs", "shown")


class Part(NamedTuple):
    """What ordering needs to know of a settlement."""

    contract_id: int
    start: date
    corrects_id: int | None


@transaction.atomic
def issue_checked(
    document_ids: Sequence[int], *, today: date, user: Any = None, wait: Callable[[], None] = lambda: None
) -> list[Document]:
    """Issues the drafts that today's readings, terms and rates still give.

    One whose amounts would now differ is drafted again and left for review. `wait` returns once the drafts
    before these are issued. What does not depend on them is done first.
    """
    # These never change in a draft, so they may be read before the locks are taken.
    settlements = Settlement.objects.filter(document__in=among(document_ids)).values_list(
        "document", *Part._fields
    )
    lock_contracts(Contract.objects.filter(pk__in=among(row[1] for row in settlements)))
    drafts = drafts_among(document_ids).order_by("end", "pk")
    stored_fingerprints = dict(drafts.values_list("pk", "fingerprint"))
    parts: dict[int, list[Part]] = {pk: [] for pk in stored_fingerprints}
    for pk, contract, start, corrects in settlements:
        parts.get(pk, []).append(Part(contract, start, corrects))
    contract_ids = {part.contract_id for own in parts.values() for part in own}
    checked_at, fingerprints = timezone.now(), fingerprints_of(contract_ids)
    doubted = [
        pk
        for pk, own in parts.items()
        if stored_fingerprints[pk] != combined(fingerprints, {part.contract_id for part in own})
    ]
    held = _first_waiting_days(contract_ids, parts)
    if doubted or held:
        wait()
        held = _first_waiting_days(contract_ids, parts)
    documents = Document.objects.prefetch_related("settlements").in_bulk(doubted)
    doubted_parts = [one for document in documents.values() for one in document.settlements.all()]
    restater = cache(partial(Restater, doubted_parts))

    ready, stale = set(), []
    for pk, own in parts.items():
        in_turn = [part for part in own if part.corrects_id is None]
        if not any(held.get(part.contract_id, date.max) < part.start for part in in_turn):
            if pk not in documents or _still_holds(documents[pk], restater()):
                ready.add(pk)
                continue
            stale.append(documents[pk])
        for part in in_turn:
            held[part.contract_id] = min(part.start, held.get(part.contract_id, date.max))
    issued = issue_documents(
        [pk for pk in document_ids if pk in ready], today=today, user=user, wait=wait, checked_at=checked_at
    )
    _draft_again(stale)
    return issued


def _first_waiting_days(contract_ids: Collection[int], being_issued: Collection[int]) -> dict[int, date]:
    """By contract, the start of its earliest other draft. No later period may pass it."""
    own = Settlement.objects.filter(contract__in=among(contract_ids))
    # A subquery, for the reason that `drafts_among` gives. It reads indexes alone, and mostly finds nothing.
    status = Subquery(Document.objects.filter(pk=OuterRef("document")).values("status"))
    drafts = own.alias(status=status).filter(status=Document.Status.DRAFT).order_by()
    if not (others := set(drafts.values_list("document", flat=True)).difference(being_issued)):
        return {}
    waiting = own.filter(document__in=among(others), corrects=None).order_by("-start")
    return dict(waiting.values_list("contract", "start"))


def _still_holds(document: Document, restater: Restater) -> bool:
    """Whether its amounts are the same. If only details changed, such as an address, it takes the new ones."""
    if document.corrects and document.corrects.set_off_by.exists() and document.settlements.all():
        return False  # The forecast has been settled meanwhile, at its old amount.
    contract = None
    for lineage in restater.lineages(document.settlements.all()):
        contract = restater.preparer.contracts[lineage[0].contract_id]
        parties = (contract.issuer_id, contract.customer_id, contract.recipient_id)
        named = document.recipient and document.recipient["id"]
        if document.corrects_id is None and (document.issuer_id, document.customer_id, named) != parties:
            return False
        try:
            drafted, fresh = [one for one in lineage if one.inputs], restater.prepare(lineage)
            if len(drafted) != len(fresh) or not all(map(_refreshed, drafted, fresh)):
                return False
        except Refusal:
            return False
    holder = contract if contract and document.corrects_id is None else document
    if contract and holder is contract:
        days_to_pay = contract.issuer.payment_days if contract.payment_days is None else contract.payment_days
        if document.payment_days != days_to_pay:
            return False
    seller, buyer = seller_of(holder.issuer), buyer_of(holder.customer)
    recipient = as_it_is_now(document.recipient)
    if (document.seller, document.buyer, document.recipient) != (seller, buyer, recipient):
        document.recipient = recipient
        document.seller, document.buyer, document.schema_checked = seller, buyer, False
        # A run's draft that KSeF would now refuse is drafted again, and so becomes a problem of that run.
        if document.run_id and can_invoice(seller):
            if faults_of([document]):
                return False
            document.schema_checked = True
        document.save(update_fields=["seller", "buyer", "recipient", "schema_checked"])
    return True


def _refreshed(old: Settlement, prepared: Prepared) -> bool:
    new = prepared.settlement
    if new.period != old.period:
        return False
    if all(getattr(old, name) == getattr(new, name) for name in SNAPSHOT):
        return True
    bill, lines = prepared.rate(), list(old.lines.filter(withdrawn=False))
    if amounts_of(bill.lines) != amounts_of(lines) or not draws_the_same(old.results, bill):
        return False
    for name in SNAPSHOT:
        setattr(old, name, getattr(new, name))
    note_results(old, bill)
    old.save()
    Document.objects.filter(pk=old.document_id).update(schema_checked=False)
    for line, fresh in zip(lines, bill.lines, strict=True):
        Line.objects.filter(pk=line.pk).update(**fresh._asdict())
    return True


def _draft_again(documents: Sequence[Document]) -> None:
    by_run: dict[BillRun, list[Document]] = {}
    for document in documents:
        assert document.run is not None
        by_run.setdefault(document.run, []).append(document)
    discard_drafts([document.pk for document in documents])
    for run, stale in by_run.items():
        contract_ids = list({one.contract_id for document in stale for one in document.settlements.all()})
        if run.reason:
            draft_corrections(run, [document.corrects_id for document in stale if document.corrects_id])
        else:
            draft_contracts(run, contract_ids)
        fresh = run.documents.filter(status=Document.Status.DRAFT, settlements__contract__in=contract_ids)
        for document in Document.objects.filter(pk__in=fresh.values("pk")):
            if CHANGED.to_json() not in document.warnings:
                document.warnings.insert(0, CHANGED.to_json())
                document.save(update_fields=["warnings"])
