"""A move, an order of power, a change of cycle, connections at three stages and an ordered visit."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from taryfikator.billing.connections import steps
from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.documents.models import Document
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.moving.handover import Successor, move_out
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.customers.amending.choices import change_cycle
from taryfikator.customers.amending.power import order_power
from taryfikator.customers.models import Contract, Customer, Register
from taryfikator.demo.cast import ACCOUNTS
from taryfikator.demo.scenes import Stage
from taryfikator.demo.tariffs import DISTRIBUTION
from taryfikator.tariffs.models import Tariff

ORDER = 90
LEAVER, HOTEL, WORKSHOP, NEW_CYCLE = "K0019", "K0031", "K0028", "K0017"
TOWN = {"postcode": "00-001", "city": "Przykładowo"}


def after_month(stage: Stage, month: Period) -> None:
    if add_months(month.start, 3) != month_of(stage.history.end).start:
        return
    contract, last_day = Contract.objects.get(customer__number=LEAVER), month.end + 3 * DAY
    register = Register.objects.get(meter__point=contract.point_id)
    newcomer = Customer.objects.create(
        number="K0092", name="Marek Następny", street=contract.point.street, **TOWN
    )
    move = move_out(
        contract=contract,
        last_day=last_day,
        states={register: register.readings.get(date=month.end).value + 15},
        new_address={"street": "ul. Daleka 4"},
        successor=Successor(newcomer, f"U/{last_day.year}/092"),
        today=last_day,
    )
    issue_documents([one.pk for one in Document.objects.filter(run=move.run)], today=_next_free_day(last_day))


def _next_free_day(day: date) -> date:
    """A series takes no document dated before its last."""
    latest = Document.objects.filter(kind="invoice", status=Document.Status.ISSUED).latest("issued_on")
    return max(day, latest.issued_on or day)


def after_history(stage: Stage) -> None:
    today = stage.today
    hotel, workshop, household = (
        Contract.objects.get(customer__number=one) for one in (HOTEL, WORKSHOP, NEW_CYCLE)
    )
    seasonal = [Decimal(75 if month in (6, 7, 8) else 60) for month in range(1, 13)]
    order_power(contract=hotel, year=today.year + 1, monthly_kw=seasonal, ordered_on=today)
    change_cycle(contract=household, cycle="1m", day=month_of(today).day_after, applied_on=today)
    order = ServiceOrder.objects.create(
        contract=workshop, ordered_on=today - 2 * DAY, note="Po remoncie rozdzielnicy"
    )
    order.services.create(code="meter_check")
    order.services.create(code="seals", count=3)
    _connections(stage, hotel, workshop)


def _connections(stage: Stage, hotel: Contract, workshop: Contract) -> None:
    today = stage.today

    def ago(days: int) -> date:
        return today - timedelta(days=days)

    def apply(serial: int, customer: Customer, days: int, **facts: Any) -> ConnectionContract:
        return ConnectionContract.objects.create(
            number=f"P/{today.year}/{serial:03}",
            customer=customer,
            issuer=stage.operator,
            tariff=Tariff.objects.get(slug=DISTRIBUTION),
            applied_on=ago(days),
            **{"street": f"ul. Budowlana {serial}"} | TOWN | facts,
        )

    builder = Customer.objects.create(number="K0093", name="Julia Budująca", street="ul. Daleka 9", **TOWN)
    house = apply(1, builder, 90, power_kw=14, fuse_a=25, length_m=18)
    annex = apply(2, hotel.customer, 60, power_kw=250, network="medium", outlay=Decimal(180_000))
    point = workshop.point
    apply(3, workshop.customer, 4, power_kw=30, previous_power_kw=16, point=point, street=point.street)
    for connection, days in ((house, 80), (annex, 40)):
        text = "Warunki pokazowe. Miejsce przyłączenia: złącze kablowo-pomiarowe w granicy działki."
        steps.issue_conditions(
            connection=connection,
            day=ago(days),
            valid_until=add_months(ago(days), 24),
            text=text,
            today=today,
        )
        steps.sign(connection=connection, day=ago(days - 10), build_by=add_months(today, 6), today=today)
    advance = steps.take_advance(connection=annex, gross=Decimal(12_300), day=today, today=today)
    invoice = steps.finish_building(connection=house, day=ago(5), today=today)
    issue_documents([one.pk for one in (advance, invoice) if one], today=today, user=stage.clerk)
    steps.connect(connection=house, day=ago(2), code=ACCOUNTS[0]._replace(serial=93).point, today=today)
