"""Forecasts, a shared invoice, a prepaid meter, a correction and one that waits, and documents that were sent."""

from datetime import timedelta
from decimal import Decimal

from taryfikator.billing.corrections.flagging import flag_changed_invoices
from taryfikator.billing.corrections.tasks import start_corrections
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.prepaid.purchases import sell_energy
from taryfikator.billing.runs.tasks import issue_run
from taryfikator.common.commands import finish_here
from taryfikator.common.periods import DAY, Period
from taryfikator.customers.metering.readings import store_reading
from taryfikator.customers.models import Contract, Customer, Reading
from taryfikator.demo.cast import ACCOUNTS
from taryfikator.demo.customers import add_contract
from taryfikator.demo.scenes import Stage

ORDER = 10
CORRECTED, TO_CORRECT = "K0012", "K0016"
BY_POST = ("K0004", "K0009", "K0020")
# The bakery also runs the flower shop's premises.
SHARING = ("K0025", "K0026")
PREPAID = ACCOUNTS[0]._replace(
    serial=90, name="Tomasz Przedpłatny", group="G11", terms={"phases": 1, "prepaid": True}
)


def before_history(stage: Stage) -> None:
    Customer.objects.exclude(number__in=BY_POST).update(by_email=True)
    for contract in Contract.objects.filter(terms__cycle="6m"):
        contract.forecasts = True
        contract.save()
        contract.expected_uses.create(valid_from=contract.start, annual_kwh=2000)
    owner = Customer.objects.get(number=SHARING[0])
    Contract.objects.filter(customer__number__in=SHARING).update(customer=owner, shares_invoice=True)
    Customer.objects.filter(number=SHARING[1]).delete()


def after_month(stage: Stage, month: Period) -> None:
    if month.end == stage.history.end:
        contract = add_contract(stage.operator, PREPAID._replace(start=month.day_after))
        sell_energy(contract=contract, kwh={"all_day": Decimal(150)}, today=month.end + timedelta(days=4))


def after_history(stage: Stage) -> None:
    Delivery.objects.filter(customer__by_email=True).update(state=Delivery.State.EMAILED, attempts=1)
    Delivery.objects.filter(customer__by_email=False).update(state=Delivery.State.POSTED)
    _mend_last_reading(stage, CORRECTED)
    run = start_corrections(reason="Błędnie spisany stan licznika", until=stage.today, user=stage.clerk)
    finish_here(run.job)
    finish_here(issue_run(run, day=stage.today - 3 * DAY, user=stage.clerk).job)
    _mend_last_reading(stage, TO_CORRECT)
    flag_changed_invoices()


def _mend_last_reading(stage: Stage, customer: str) -> None:
    point = Contract.objects.get(customer__number=customer).point
    reading = Reading.objects.filter(register__meter__point=point, date=stage.history.end).earliest("pk")
    store_reading(
        register=reading.register,
        day=reading.date,
        value=reading.value - 40,
        method=reading.method,
        user=stage.clerk,
    )
