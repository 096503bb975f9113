"""Charges and credits that other work hands to billing."""

from datetime import date

from django.db import transaction
from django.db.models import F, Q, QuerySet

from taryfikator.billing.documents.drafts import Draft, store_drafts
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.documents.snapshots import line_to_json
from taryfikator.billing.inputs.schedule import with_billed_until
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.common.messages import Message, join, msg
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
    forecast = Settlement.objects.unsettled_forecasts().filter(contract__end__isnull=False).values("contract")
    return list(_finished().filter(Q(pk__in=waiting) | Q(pk__in=forecast)).values_list("pk", flat=True))


def _finished() -> QuerySet[Contract]:
    ended = with_billed_until(Contract.objects.filter(end__isnull=False))
    return ended.filter(Q(billed_until__gte=F("end")) | Q(billing_start__gt=F("end")))


@transaction.atomic
def set_off_forecasts(*, contract_id: int, today: date) -> Document | None:
    """Gives back those issued for days after an end that was entered late."""
    lock_contracts(Contract.objects.filter(pk=contract_id))
    contract = _finished().filter(pk=contract_id).first()
    unsettled = Settlement.objects.unsettled_forecasts().filter(
        contract=contract_id,
        document__customer=F("contract__customer"),
        document__issuer=F("contract__issuer"),
    )
    forecasts = [one.document for one in unsettled if one.document.is_issued]
    if contract is None or not forecasts:
        return None
    subject = msg("Settlement of forecasts after the end of contract %(number)s", number=contract.number)
    draft = Draft.under(contract, subject=subject)
    for forecast in forecasts:
        draft.set_off(forecast)
    store_drafts([draft])
    return issue_documents([draft.document.pk], today=today)[0]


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
    last = documents.filter(kind=Kind.INVOICE).order_by("end", "pk").last()
    if last and sum(one.amount for one in charges) < 0:
        if last.corrections.filter(status=Document.Status.DRAFT).exists():
            return None
        draft = Draft.correcting(last, subject)
    else:
        draft = Draft.under(contract, subject=subject)
    draft.add_pending(charges)
    store_drafts([draft])
    return issue_documents([draft.document.pk], today=today)[0]
