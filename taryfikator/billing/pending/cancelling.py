from datetime import date
from typing import Any, cast

from django.db import transaction

from taryfikator.billing.corrections.reinvoicing import invoice_now
from taryfikator.billing.documents.drafts import Draft, discard_drafts, store_drafts
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.billing.documents.vat import sums_in_force
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.common.messages import Message
from taryfikator.customers.models import Contract


@transaction.atomic
def cancel_pending(
    *, charge: PendingCharge, reason: Message, today: date, user: Any = None
) -> Document | None:
    """A draft that holds it is discarded. An issued document is corrected, and the correction is given."""
    lock_contracts(Contract.objects.filter(pk=charge.contract_id))
    standing = PendingCharge.objects.filter(pk=charge.pk)
    found = standing.select_related("document").first()
    # Its key is freed, so that the same cause can be charged again.
    standing.update(cancelled_on=today, key=f"cancelled:{charge.pk}")
    if found is None or found.document is None:
        return None
    if not found.document.is_issued:
        discard_drafts([found.document.pk])
        return None
    original = invoice_now(found.document.corrects or found.document, found.contract_id)
    if not original.settlements.exists() and not any(one.gross for one in sums_in_force(original)):
        return None  # It was corrected to zero, and the charge with it.
    discard_drafts(list(original.corrections.values_list("pk", flat=True)))
    draft = Draft.correcting(original, reason)
    draft.withdraw(cast(list[Line], list(map(line_from_json, found.lines))))
    store_drafts([draft])
    return issue_documents([draft.document.pk], today=today, user=user)[0]
