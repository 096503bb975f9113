"""The ledger's part in issuing documents. Both steps run inside the issuing transaction."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.account_numbers import account_number, current_prefixes
from taryfikator.billing.ledger.allocating import allocate, awaiting_refund, lock_accounts
from taryfikator.billing.ledger.balances import by_account, open_items, total_of
from taryfikator.billing.ledger.closing import check_open, first_open_days
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.ledger.references import key_of
from taryfikator.common.bulk import among, insert_rows, new
from taryfikator.common.numbers import ZERO


def prepare_documents(documents: Sequence[Document]) -> None:
    """Sets what numbered, still unsaved documents say about paying.

    A document carries over an overpayment, or what is past due. Arrears go only on a day's first document,
    so that a customer who pays each as printed pays them once.
    """
    customer_ids = {document.customer_id for document in documents}
    lock_accounts(customer_ids)
    prefixes, open_from = current_prefixes(), first_open_days()
    items, reserved = by_account(open_items(among(customer_ids))), awaiting_refund(customer_ids)
    posted = LedgerEntry.objects.filter(
        customer__in=among(customer_ids),
        kind=LedgerEntry.Kind.DOCUMENT,
        booked_on__in={document.issued_on for document in documents},
    )
    told = set(posted.values_list("customer", "issuer", "booked_on"))
    balances: dict[tuple[int, int], Decimal] = {}
    for document in documents:
        account, day = (document.customer_id, document.issuer_id), document.issued_on or date.min
        check_open(day, open_from.get(document.issuer_id))
        own = items.get(account, [])
        if account not in balances:
            credit = -total_of(item for item in own if item.amount < 0)
            balances[account] = total_of(own) + min(credit, reserved.get(account, ZERO))
        overdue = ZERO if (*account, day) in told else total_of(one for one in own if one.days_overdue(day))
        document.carried_over = min(balances[account], overdue)
        balances[account] += document.gross
        told.add((*account, day))
        prefix = prefixes.get(document.issuer_id)
        document.pay_to = (
            account_number(prefix, document.customer_id) if prefix else document.seller["bank_account"]
        )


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
