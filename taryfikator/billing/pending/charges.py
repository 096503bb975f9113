"""Charges and credits that other work hands to billing."""

from datetime import date

from django.db import transaction
from django.db.models import F, Q

from taryfikator.billing.documents.drafts import Draft, store_drafts
from taryfikator.billing.documents.issuing import issue_documents
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, PendingCharge
from taryfikator.billing.documents.snapshots import line_to_json
from taryfikator.billing.runs.preparing import lock_contracts
from taryfikator.billing.runs.schedule import with_billed_until
from taryfikator.common.messages import Message, join
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.lines import Bill


def add_pending(*, key: str, contract: Contract, bill: Bill, subject: Message, today: date) -> PendingCharge:
    """A second call with the same key adds nothing."""
    values = {
        "contract": contract,
        "subject": subject,
        "lines": [line_to_json(line) for line in bill.lines],
        "amount": bill.gross,
        "added_on": today,
    }
    return PendingCharge.objects.get_or_create(key=key, defaults=values)[0]


def contracts_with_leftovers() -> list[int]:
    """Those that will have no next invoice."""
    waiting = PendingCharge.objects.filter(document=None).values("contract")
    ended = with_billed_until(Contract.objects.filter(pk__in=waiting, end__isnull=False))
    finished = Q(billed_until__gte=F("end")) | Q(billing_start__gt=F("end"))
    return list(ended.filter(finished).values_list("pk", flat=True))


@transaction.atomic
def issue_leftovers(*, contract_id: int, today: date) -> Document | None:
    """A credit lowers the tax base of energy already invoiced, so it corrects the last invoice."""
    lock_contracts(Contract.objects.filter(pk=contract_id))
    contract = Contract.objects.get(pk=contract_id)
    charges = list(contract.pending_charges.filter(document=None).order_by("pk"))
    documents = Document.objects.filter(settlements__contract=contract)
    if not charges or documents.filter(status=Document.Status.DRAFT).exists():
        return None
    subject = join({str(one.subject): one.subject for one in charges}.values(), "; ")
    last = documents.filter(kind=Kind.INVOICE).order_by("end").last()
    if last and sum(one.amount for one in charges) < 0:
        if last.corrections.filter(status=Document.Status.DRAFT).exists():
            return None
        draft = Draft.correcting(last, subject)
    else:
        draft = Draft.between(contract.issuer, contract.customer, subject=subject)
    draft.add_pending(charges)
    store_drafts([draft])
    return issue_documents([draft.document.pk], today=today)[0]
