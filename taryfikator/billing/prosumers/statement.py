"""A contract's deposit and store up to its last invoice, and what has ended since."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Max, QuerySet

from taryfikator.billing.documents.deposits import draws_the_same
from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.inputs.carrying import Held, Step
from taryfikator.billing.inputs.preparer import Preparer, load_contracts
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.printing.prosumers import balances_shown
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import DAY
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.tariffs.rating.lines import Bill
from taryfikator.tariffs.rating.prosumers.deposit import Deposit
from taryfikator.tariffs.rating.prosumers.store import Store


class Ended(NamedTuple):
    """What ran out in months that no invoice has reached. The invoice will give the exact amounts."""

    refunded: Decimal = ZERO
    lapsed: Decimal = ZERO
    lapsed_kwh: int = 0


class Statement(NamedTuple):
    """With a `problem`, today's data gives no answer, and the periods are as they were invoiced."""

    contract: Contract
    until: date
    periods: Sequence[dict[str, Any]]
    ended: Ended = Ended()
    awaits_correction: bool = False
    problem: Message | None = None

    @property
    def balances(self) -> dict[str, Any]:
        return balances_shown(self.periods)

    @property
    def has_ended(self) -> bool:
        return any(self.ended)


def prosumers(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    return contracts.filter(pk__in=ContractTerms.objects.exclude(settlement="").values("contract"))


def invoiced_until(contract: Contract) -> date:
    issued = Settlement.objects.in_force().filter(contract=contract, kind__in=Settlement.BILLING_DAYS)
    last = issued.aggregate(day=Max("end"))["day"] or contract.first_billed_day - DAY
    return min(last, contract.end or last)


def statement_of(contract: Contract, today: date) -> Statement:
    contract = load_contracts([contract.pk])[contract.pk]
    carrier, until = Preparer({}).carrier, invoiced_until(contract)
    chain = carrier.chain(contract)
    in_force = Settlement.objects.in_force().filter(contract__in=chain, end__lte=until).order_by("start")
    invoiced = {
        (pk, start): results for pk, start, results in in_force.values_list("contract", "start", "results")
    }
    try:
        steps = carrier.course(contract, max(until, end_of_last_month(today)), as_invoiced=True).steps
        held = carrier.course(contract, until, as_invoiced=True).held
    except Refusal as refusal:
        return Statement(contract, until, list(invoiced.values()), problem=refusal.message)
    settled = [step for step in steps if not step.provisional]
    return Statement(
        contract,
        until,
        [step.bill.balances for step in settled] or [_standing(held).balances],
        _ended([step for step in steps if step.provisional]),
        any(
            not draws_the_same(invoiced.get((one.contract_id, one.period.start), {}), one.bill)
            for one in settled
        ),
    )


def _standing(held: Held) -> Bill:
    """The opening balance, before any invoice."""
    deposit = Deposit(sum((one.left for one in held.deposit), ZERO), (), (), (), held.deposit)
    store = Store(sum(one.kwh for one in held.store), (), (), (), held.store)
    return Bill((), (), deposit=deposit if held.deposit else None, store=store if held.store else None)


def _ended(steps: Sequence[Step]) -> Ended:
    deposits = [step.bill.deposit for step in steps if step.bill.deposit]
    return Ended(
        sum((one.total("refunded") for one in deposits), ZERO),
        sum((one.total("lapsed") for one in deposits), ZERO),
        sum(step.bill.store.total("lapsed_kwh") for step in steps if step.bill.store),
    )
