from typing import Any

from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.pending.cancelling import cancel_pending
from taryfikator.common.messages import Message, msg
from taryfikator.complaints.cases.work import Work


def cancel_charge(work: Work[Any], charge: PendingCharge, reason: Message) -> Message | None:
    """For a fee or a credit that a case handed to billing. If it was invoiced, this names the correction."""
    if charge.document and not charge.document.is_issued:
        work.log(msg("The draft invoice that held it was discarded. Draft it again."), internal=True)
    correction = cancel_pending(charge=charge, reason=reason, today=work.today, user=work.user)
    if correction is None:
        return None
    text = msg("Corrected by %(numbers)s.", numbers=correction.number)
    work.log(text)
    return text
