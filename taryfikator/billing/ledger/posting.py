"""The ledger's part in issuing documents. Both steps run inside the issuing transaction."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.account_numbers import individual_accounts
from taryfikator.billing.ledger.allocating import allocate, awaiting_refund, lock_accounts
from taryfikator.billing.ledger.balances import by_account, open_items, total_of
from taryfikator.billing.ledger.closing import check_open, first_open_days
from taryfikator.billing.ledger.deposits import post_invoiced_refunds
from taryfikator.billing.ledger.models import Earmark, LedgerEntry
from taryfikator.billing.ledger.references import key_of
from taryfikator.billing.ledger.stored import Names, StoredAccount, entries_set_off, load_accounts
from taryfikator.billing.ledger.working import Fact, parts_due, work_out
from taryfikator.common.bulk import among, insert_rows, new
from taryfikator.common.numbers import ZERO


def prepare_documents(documents: Sequence[Document]) -> None:
    """Sets what numbered, still unsaved documents say about paying.

    A document takes off an overpayment. Older debts are only listed, so that a customer who pays each
    document as printed pays once.
    """
    customer_ids = {document.customer_id for document in documents}
    lock_accounts(customer_ids)
    individual, open_from = individual_accounts(customer_ids), first_open_days()
    items, reserved = by_account(open_items(among(customer_ids))), awaiting_refund(customer_ids)
    # A credit may take the place of a payment or a write-off, so its account is worked out in advance.
    lowered = [document for document in documents if document.to_pay < 0]
    trials = load_accounts({document.customer_id for document in lowered})
    set_off = entries_set_off({document.corrects_id or document.pk for document in lowered})
    balances: dict[tuple[int, int], Decimal] = {}
    for document in documents:
        account, day = (document.customer_id, document.issuer_id), document.issued_on or date.min
        check_open(day, open_from.get(document.issuer_id))
        own = items.get(account, [])
        if account not in balances:
            credit = -total_of(item for item in own if item.amount < 0)
            balances[account] = total_of(own) + min(credit, reserved.get(account, ZERO))
        document.carried_over = min(balances[account], ZERO)
        balances[account] += document.to_pay
        if trial := trials.get(account):
            names = set_off.get(document.corrects_id or document.pk, ())
            listed, written_back = _try_out(trial, document, names)
            balances[account] += written_back
        else:
            listed = [
                (item.entry.reference, item.due_on, item.amount)
                for item in own
                if _is_listed(document, item.entry.booked_on, item.entry.document_id)
            ]
        document.unpaid = [
            [number, due_on.isoformat(), f"{amount:f}"] for number, due_on, amount in listed if amount > 0
        ]
        document.pay_to = individual(*account) or document.seller["bank_account"]


def _is_listed(document: Document, booked_on: date, family: int | None) -> bool:
    """The day's other documents come in the same post, but one that is corrected is what this is about."""
    return booked_on < (document.issued_on or date.min) or bool(family and family == document.corrects_id)


def _try_out(
    account: StoredAccount, document: Document, names: Names
) -> tuple[list[tuple[str, date, Decimal]], Decimal]:
    """Adds it to the facts. Gives the debts to list on it, and how much of a write-off it takes back."""
    assert document.issued_on and document.due_on
    facts, day, pk = account.facts, document.issued_on, account.facts.entries[-1].pk + 1
    outside = account.family_of_outside(old.number) if (old := document.outside_invoice) else None
    family, before = document.corrects_id or outside or document.pk, work_out(account.facts)
    facts.entries.append(
        Fact(pk, LedgerEntry.Kind.DOCUMENT, document.to_pay, day, day, document.due_on, family, names=names)
    )
    account.references[pk] = document.number
    after = work_out(facts)
    written_back = sum(after.write_backs.values(), ZERO) - sum(before.write_backs.values(), ZERO)
    owed_before, owed = (sum(max(left, ZERO) for left in one.left.values()) for one in (before, after))
    if document.to_pay < 0 and (absorbed := owed_before - owed + written_back) > 0:
        document.notices = document.notices | {
            "absorbed": f"{absorbed:f}",
            "has_rest": absorbed < -document.amount_due,
        }
    left = (after if document.to_pay < 0 else before).left
    debts = [
        (account.references[one.pk], due_on, amount)
        for one in facts.entries[:-1]
        if one.kind != LedgerEntry.Kind.WRITE_BACK and _is_listed(document, one.booked_on, one.family)
        for due_on, amount in parts_due(left[one.pk], one.due_on, facts.instalments(one.pk, date.max))
    ]
    return sorted(debts, key=lambda debt: debt[1]), written_back


def post_documents(documents: Sequence[Document]) -> None:
    """Enters issued documents in their customers' accounts."""
    if not (entries := _enter(documents)):
        return
    post_invoiced_refunds(documents)
    # An ordinary invoice, on an account with no credit and nothing as late, changes nothing else.
    own = LedgerEntry.objects.filter(customer__in=among({entry.customer_id for entry in entries}))
    # The exclusion is the condition of the index of unsettled entries.
    credits = own.exclude(remaining=0).filter(remaining__lt=0)
    as_late = own.filter(booked_on__gte=min(entry.booked_on for entry in entries)).exclude(
        pk__in=among(entry.pk for entry in entries)
    )
    affected = credits.values_list("customer", flat=True).union(as_late.values_list("customer", flat=True))
    allocate({*affected, *(one.customer_id for one in documents if one.corrects_id or one.corrects_outside)})


def _enter(documents: Sequence[Document]) -> list[LedgerEntry]:
    """What a prosumer's deposit pays of a document is a second entry, which the ledger nets with the first."""
    entries, pairs = [], []
    for document in documents:
        own = [_entry_for(document)]
        if document.from_deposit:
            paid = _entry_for(document)
            paid.kind, paid.document, paid.reference_key = LedgerEntry.Kind.DEPOSIT, None, ""
            paid.amount = paid.remaining = -document.from_deposit
            pairs.append((paid, own[0]))
            # A credit takes from the debts before it.
            own.insert(0 if paid.amount > 0 else 1, paid)
        entries += own
    insert_rows(entries)
    Earmark.objects.bulk_create(Earmark(entry=paid, target=target) for paid, target in pairs)
    return entries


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
