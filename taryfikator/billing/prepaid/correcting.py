"""Putting right a sale of prepaid energy."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.corrections.drafting import standing_lines
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.snapshots import amounts_of
from taryfikator.billing.documents.usual import question_for
from taryfikator.billing.inputs.preparer import Preparer
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.entries import record_payment, reverse_entry
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg, verbatim
from taryfikator.customers.models import Contract


def energy_sold_on(invoice: Document) -> Settlement:
    """As it stands after corrections."""
    own = Settlement.objects.in_force().filter(document__in=[invoice, *invoice.corrections.all()])
    if sold := own.filter(kind=Settlement.Kind.PREPAID_ENERGY).first():
        return sold
    raise Refusal("invalid_input", msg("This invoice sells no prepaid energy."))


def payment_on_the_spot(invoice: Document) -> LedgerEntry | None:
    """The cash of the invoice's own day, for just what it now comes to."""
    assert invoice.issued_on
    corrected = sum(one.gross for one in invoice.corrections.all() if one.is_issued)
    return LedgerEntry.objects.filter(
        customer=invoice.customer_id,
        issuer=invoice.issuer_id,
        kind=LedgerEntry.Kind.PAYMENT,
        value_on=invoice.issued_on,
        amount=-(invoice.amount_due + corrected),
        transfers=None,
        reversal=None,
    ).last()


@transaction.atomic
def correct_sale(
    *,
    invoice: Document,
    kwh: Mapping[str, Decimal],
    reason: str,
    today: date,
    with_payment: bool = False,
    user: Any = None,
) -> Document:
    """Issues the correction. The monthly charges stay: they would have been due with the next purchase."""
    lock_contracts(Contract.objects.filter(pk__in=invoice.settlements.values("contract")))
    old, payment = energy_sold_on(invoice), payment_on_the_spot(invoice) if with_payment else None
    prepared = Preparer({old.contract_id: old.start}).prepare(old.contract_id, old.period, old.kind, kwh)
    bill, new = prepared.rate(), prepared.settlement
    if amounts_of(bill.lines) == amounts_of(standing_lines(old)):
        raise Refusal("invalid_input", msg("This would change nothing."))
    discard_drafts(list(invoice.corrections.values_list("pk", flat=True)))
    draft, new.corrects = Draft.correcting(invoice, verbatim(reason)), old
    draft.withdraw(standing_lines(old), new)
    draft.add(bill, new)
    store_drafts([draft])
    question_for(invoice.customer_id, draft.document.gross)
    [correction] = issue_documents([draft.document.pk], today=today, user=user)
    if payment:
        reverse_entry(entry=payment, reason=reason, today=today, user=user)
        if (right := correction.gross - payment.amount) > 0:
            parties: dict[str, Any] = {"customer": invoice.customer, "issuer": invoice.issuer, "user": user}
            record_payment(
                **parties, amount=right, today=today, paid_on=payment.value_on, pays=[invoice, correction]
            )
    return correction
