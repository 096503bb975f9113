"""Selling energy for a prepaid meter (Stoen 3.1.19)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.usual import question_for
from taryfikator.billing.drafting.invoices import Drafter
from taryfikator.billing.inputs.schedule import last_prepaid_day
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.ledger.entries import record_payment
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period, month_of
from taryfikator.customers.models import Contract
from taryfikator.customers.supply import breaks_in, terms_on


@transaction.atomic
def sell_energy(
    *, contract: Contract, kwh: Mapping[str, Decimal], today: date, paid: bool = True, user: Any = None
) -> Document:
    """The month's first purchase also pays the monthly charges of this month, and of any that were missed."""
    drafter = Drafter([contract.pk])
    contract, first_day = drafter.preparer.contracts[contract.pk], drafter.preparer.first_days[contract.pk]
    _check(contract, first_day, kwh, today)
    days = Period(first_day, min(month_of(today).end, last_prepaid_day(contract, today)))
    for part in days.cut(breaks_in(contract, days)) if days.days > 0 else ():
        drafter.add(drafter.preparer.prepare(contract.pk, part, Settlement.Kind.PREPAID_MONTHS), key=today)
    energy = drafter.preparer.prepare(contract.pk, Period(today, today), Settlement.Kind.PREPAID_ENERGY, kwh)
    draft = drafter.add(energy, key=today)
    draft.document.payment_days = 0
    drafter.store()
    question_for(contract.customer_id, draft.document.gross)
    [invoice] = issue_documents([draft.document.pk], today=today, user=user)
    if paid and invoice.amount_due > 0:
        parties: dict[str, Any] = {"customer": contract.customer, "issuer": contract.issuer}
        record_payment(**parties, amount=invoice.amount_due, today=today, pays=[invoice], user=user)
    return invoice


def _check(contract: Contract, first_day: date, kwh: Mapping[str, Decimal], today: date) -> None:
    if not contract.start <= today <= (contract.end or today) or not terms_on(contract, today).prepaid:
        raise Refusal("invalid_input", msg("On %(day)s this contract has no prepaid meter.", day=today))
    if not any(kwh.values()):
        raise Refusal("invalid_input", msg("Enter how much energy is bought."))
    waiting = contract.settlements.filter(document__status=Document.Status.DRAFT, corrects=None)
    if waiting.exists() or not terms_on(contract, min(first_day, today)).prepaid:
        raise Refusal("invalid_input", msg("First issue the invoice for the days before the prepaid meter."))
