"""Issuing what the clerk reviewed, and nothing else."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db import transaction

from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.issuing import issue_documents
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.snapshots import buyer_of, seller_of
from taryfikator.billing.runs.drafting import Drafter, draft_contracts, lock_contracts
from taryfikator.billing.runs.models import BillRun
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract

CHANGED = msg(
    "Its data changed after it was first drafted, so it was computed again. Review it before issuing."
)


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
    documents = list(drafts.order_by("start", "pk").prefetch_related("settlements"))
    first_days = {
        one.contract_id: one.start for document in reversed(documents) for one in document.settlements.all()
    }
    drafter = Drafter(dict(first_days))
    waiting = Settlement.objects.filter(contract__in=list(first_days), document__status=Document.Status.DRAFT)
    held: dict[int, date] = {}
    for contract_id, start in (
        waiting.exclude(document__in=drafts).order_by("-start").values_list("contract", "start")
    ):
        held[contract_id] = start
    ready = set()
    stale = []
    for document in documents:
        settlements = document.settlements.all()
        if any(held.get(one.contract_id, date.max) < one.start for one in settlements):
            continue
        if _still_holds(document, drafter):
            ready.add(document.pk)
        else:
            stale.append(document)
            held |= {one.contract_id: one.start for one in settlements}
    issued = issue_documents([pk for pk in document_ids if pk in ready], today=today, user=user)
    _draft_again(stale)
    return issued


def _still_holds(document: Document, drafter: Drafter) -> bool:
    """Whether its amounts are the same. If only details changed, such as an address, it takes the new ones."""
    settlements = list(document.settlements.all())
    if not settlements:
        return True
    [old] = settlements
    try:
        prepared = drafter.prepare(old.contract_id, old.period)
        new, contract = prepared.settlement, prepared.contract
        if (document.issuer_id, document.customer_id) != (contract.issuer_id, contract.customer_id):
            return False
        same = all(
            getattr(old, name) == getattr(new, name) for name in ("group", "basis_id", "inputs", "shown")
        )
        if same and (document.seller, document.buyer) == (
            seller_of(contract.issuer),
            buyer_of(contract.customer),
        ):
            return True
        fresh = drafter.invoice(prepared, document.run)
    except Refusal:
        return False
    if _amounts(fresh) != list(document.lines.values_list("code", "quantity", "rate", "vat_rate")):
        return False
    fresh.document.pk = document.pk
    Document.objects.filter(pk=document.pk).delete()
    store_drafts([fresh])
    return True


def _amounts(draft: Draft) -> list[tuple[Any, ...]]:
    return [(line.code, line.quantity, line.rate, line.vat_rate) for line in draft.lines]


def _draft_again(documents: Sequence[Document]) -> None:
    contracts_by_run: dict[BillRun, set[int]] = {}
    for document in documents:
        assert document.run is not None
        contracts_by_run.setdefault(document.run, set()).update(
            one.contract_id for one in document.settlements.all()
        )
    discard_drafts([document.pk for document in documents])
    for run, contract_ids in contracts_by_run.items():
        draft_contracts(run, list(contract_ids))
        for document in run.documents.filter(
            status=Document.Status.DRAFT, settlements__contract__in=contract_ids
        ):
            document.warnings.insert(0, CHANGED.to_json())
            document.save(update_fields=["warnings"])
