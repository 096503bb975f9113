"""A refund is due by the end of the month after its deposit ended, whether or not an invoice comes by then."""

from datetime import date

from django.db import transaction
from django.db.models import F, Q

from taryfikator.billing.documents.deposits import refunds_in
from taryfikator.billing.documents.locks import lock_contracts
from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.inputs.preparer import Preparer, load_contracts
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.ledger.allocating import allocate, lock_accounts
from taryfikator.billing.ledger.deposits import Refunds
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.billing.prosumers.statement import invoiced_until, prosumers
from taryfikator.customers.models import Contract
from taryfikator.tariffs.rating.prosumers.months import last_day_of_use

# RCEm comes out about the 11th. Until this day the month's invoice may still give the exact amount.
DAY_TO_REFUND = 20


def _last_day_due(today: date) -> date:
    last = end_of_last_month(today)
    return last if today.day >= DAY_TO_REFUND else end_of_last_month(last)


def contracts_behind(today: date) -> list[int]:
    """Prosumers whose invoices have not reached the last month that is due a refund."""
    until = _last_day_due(today)
    reaching = Settlement.objects.in_force().filter(Q(end__gte=until) | Q(end__gte=F("contract__end")))
    sold = prosumers(Contract.objects.filter(start__lte=until))
    behind = sold.exclude(pk__in=reaching.filter(contract__in=sold).values("contract"))
    return list(behind.order_by("pk").values_list("pk", flat=True))


@transaction.atomic
def refund_ahead(*, contract_id: int, today: date) -> list[LedgerEntry]:
    """Posts the refunds of months with no invoice yet. The invoice then posts only a difference."""
    lock_contracts(Contract.objects.filter(pk=contract_id))
    contract = load_contracts([contract_id])[contract_id]
    billed_until, until = invoiced_until(contract), _last_day_due(today)
    if billed_until >= min(until, contract.end or until):
        return []
    refunds = Refunds(contract, contract.customer_id, contract.issuer_id)
    due = {
        month: amount
        for month, amount in refunds.due().items()
        if not billed_until < last_day_of_use(month) <= until
    }
    for step in Preparer({}).carrier.course(contract, until, as_invoiced=True).steps:
        if step.provisional and step.contract_id == contract_id:
            due |= refunds_in(step.bill.balances)
    lock_accounts([contract.customer_id])
    made = refunds.post(due, today, ahead=True)
    if made:
        allocate([contract.customer_id])
    return made
