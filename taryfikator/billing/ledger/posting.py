"""The ledger's part in issuing documents. Both steps run inside the issuing transaction."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.account_numbers import account_number, current_prefixes
from taryfikator.billing.ledger.allocating import allocate, awaiting_refund, lock_accounts
from taryfikator.billing.ledger.balances import OpenItem, by_account, open_items, total_of
from taryfikator.billing.ledger.closing import check_open, first_open_days
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.ledger.references import key_of
from taryfikator.common.bulk import among, insert_rows, new
from taryfikator.common.numbers import ZERO


def prepare_documents(documents: Sequence[Document]) -> None:
    """Sets what numbered, still unsaved documents say about paying.

    A document takes off an overpayment. Older debts are only listed, so that a customer who pays each
    document as printed pays once.
    """
    customer_ids = {document.customer_id for document in documents}
    lock_accounts(customer_ids)
    prefixes, open_from = current_prefixes(), first_open_days()
    items, reserved = by_account(open_items(among(customer_ids))), awaiting_refund(customer_ids)
    balances: dict[tuple[int, int], Decimal] = {}
    for document in documents:
        account, day = (document.customer_id, document.issuer_id), document.issued_on or date.min
        check_open(day, open_from.get(document.issuer_id))
        own = items.get(account, [])
        if account not in balances:
            credit = -total_of(item for item in own if item.amount < 0)
            balances[account] = total_of(own) + min(credit, reserved.get(account, ZERO))
        document.carried_over = min(balances[account], ZERO)
        balances[account] += document.gross
        if document.gross < 0:
            items[account] = own = _lowered(own, document)
        # The day's other documents come in the same post, and one that is corrected is what this is about.
        document.unpaid = [
            [item.entry.reference, item.due_on.isoformat(), f"{item.amount:f}"]
            for item in own
            if item.amount > 0
            and (item.entry.booked_on < day or item.entry.document_id == document.corrects_id)
        ]
        prefix = prefixes.get(document.issuer_id)
        document.pay_to = (
            account_number(prefix, document.customer_id) if prefix else document.seller["bank_account"]
        )


def _lowered(items: Sequence[OpenItem], correction: Document) -> list[OpenItem]:
    """What is left once it has settled the document that it corrects, and then the oldest debts."""
    credit, left = -correction.gross, {}
    for item in sorted(items, key=lambda item: item.entry.document_id != correction.corrects_id):
        settled = min(max(item.amount, ZERO), credit)
        credit, left[id(item)] = credit - settled, item.amount - settled
    return [item._replace(amount=left[id(item)]) for item in items]


def post_documents(documents: Sequence[Document]) -> None:
    """Enters issued documents in their customers' accounts."""
    entries = insert_rows([_entry_for(document) for document in documents])
    allocate({document.customer_id for document in documents}, _corrected_by(entries))


def _entry_for(document: Document) -> LedgerEntry:
    assert document.issued_on and document.due_on
    return new(
        LedgerEntry,
        customer_id=document.customer_id,
        issuer_id=document.issuer_id,
        kind=LedgerEntry.Kind.DOCUMENT,
        document=document,
        reference=document.number,
        reference_key=key_of(document.number),
        amount=document.gross,
        remaining=document.gross,
        booked_on=document.issued_on,
        value_on=document.issued_on,
        due_on=document.due_on,
        entered_by_id=document.issued_by_id,
    )


def _corrected_by(entries: Sequence[LedgerEntry]) -> dict[int, list[int]]:
    """A correction that lowers an invoice settles that invoice first."""
    originals = {
        entry.pk: original
        for entry in entries
        if entry.amount < 0 and entry.document and (original := entry.document.corrects_id)
    }
    posted = dict(LedgerEntry.objects.filter(document__in=originals.values()).values_list("document", "pk"))
    return {pk: [posted[original]] for pk, original in originals.items() if original in posted}
