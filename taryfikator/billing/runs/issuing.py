"""Issuing what the clerk reviewed, and nothing else."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.drafting import draft_corrections
from taryfikator.billing.documents.drafts import discard_drafts, note_results
from taryfikator.billing.documents.issuing import issue_documents
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.snapshots import amounts_of, buyer_of, can_invoice, seller_of
from taryfikator.billing.ksef.checking import faults_of
from taryfikator.billing.runs.drafting import draft_contracts
from taryfikator.billing.runs.models import BillRun
from taryfikator.billing.runs.preparing import Prepared, Preparer, lock_contracts
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract

CHANGED = msg(
    "Its data changed after it was first drafted, so it was computed again. Review it before issuing."
)
SNAPSHOT = ("group", "basis_id", "inputs", "shown")


@transaction.atomic
def issue_checked(document_ids: Sequence[int], *, today: date, user: Any = None) -> list[Document]:
    """Issues the drafts that today's readings, terms and rates still give.

    One whose amounts would now differ is drafted again and left for review.
    """
    lock_contracts(
        Contract.objects.filter(
            pk__in=Settlement.objects.filter(document__in=document_ids).values("contract")
        )
    )
    drafts = Document.objects.filter(pk__in=document_ids, status=Document.Status.DRAFT)
    documents = list(drafts.order_by("end", "pk").prefetch_related("settlements"))
    everything = [one for document in documents for one in document.settlements.all()]
    first_days = {one.contract_id: one.start for one in sorted(everything, key=lambda one: one.start)[::-1]}
    preparer = Preparer(first_days)
    waiting = Settlement.objects.filter(
        contract__in=list(first_days), corrects=None, document__status=Document.Status.DRAFT
    )
    held: dict[int, date] = dict(
        waiting.exclude(document__in=document_ids).order_by("-start").values_list("contract", "start")
    )
    ready = set()
    stale = []
    for document in documents:
        in_turn = [one for one in document.settlements.all() if one.corrects_id is None]
        if not any(held.get(one.contract_id, date.max) < one.start for one in in_turn):
            if _still_holds(document, preparer):
                ready.add(document.pk)
                continue
            stale.append(document)
        for one in in_turn:
            held[one.contract_id] = min(one.start, held.get(one.contract_id, date.max))
    issued = issue_documents([pk for pk in document_ids if pk in ready], today=today, user=user)
    _draft_again(stale)
    return issued


def _still_holds(document: Document, preparer: Preparer) -> bool:
    """Whether its amounts are the same. If only details changed, such as an address, it takes the new ones."""
    contract = None
    for old in document.settlements.all():
        contract = preparer.contracts[old.contract_id]
        parties = (contract.issuer_id, contract.customer_id)
        if document.corrects_id is None and (document.issuer_id, document.customer_id) != parties:
            return False
        try:
            if not _refreshed(old, preparer.prepare_again(old)):
                return False
        except Refusal:
            return False
    holder = contract if contract and document.corrects_id is None else document
    seller, buyer = seller_of(holder.issuer), buyer_of(holder.customer)
    if (document.seller, document.buyer) != (seller, buyer):
        document.seller, document.buyer, document.schema_checked = seller, buyer, False
        # A run's draft that KSeF would now refuse is drafted again, and so becomes a problem of that run.
        if document.run_id and can_invoice(seller):
            if faults_of([document]):
                return False
            document.schema_checked = True
        document.save(update_fields=["seller", "buyer", "schema_checked"])
    return True


def _refreshed(old: Settlement, prepared: Prepared | None) -> bool:
    if prepared is None:
        return not old.inputs
    new = prepared.settlement
    if new.period != old.period:
        return False
    if all(getattr(old, name) == getattr(new, name) for name in SNAPSHOT):
        return True
    bill, lines = prepared.rate(), list(old.lines.filter(withdrawn=False))
    if amounts_of(bill.lines) != amounts_of(lines):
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
