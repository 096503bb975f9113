"""Which days of a contract are billed next."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from taryfikator.billing.documents.models import Settlement
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.customers.models import Contract
from taryfikator.customers.profiles import assemble
from taryfikator.customers.registers import OTHER_REGISTERS
from taryfikator.customers.supply import breaks_in, terms_on
from taryfikator.customers.usage.meter_data import MeterData

# A meter is seldom read on the very day. A reading this close to the planned end closes the period.
LEEWAY = timedelta(days=5)
TEN_DAY_LEEWAY = timedelta(days=2)


def with_billed_until(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    last = Settlement.objects.billing_days().filter(contract=OuterRef("pk")).order_by("-start")
    return contracts.annotate(billed_until=Subquery(last.values("end")[:1]))


def unbilled(until: date, issuer_id: int | None = None) -> QuerySet[Contract]:
    """Contracts with days up to that one on no document or draft. Their periods may end later."""
    contracts = Contract.objects.filter(issuer=issuer_id) if issuer_id else Contract.objects.all()
    started = (
        contracts.alias(first=Coalesce("billing_start", "start"))
        .filter(first__lte=until)
        .exclude(end__lt=F("first"))
    )
    unfinished = Q(billed_until__lt=until) & (Q(end=None) | Q(billed_until__lt=F("end")))
    return with_billed_until(started).filter(Q(billed_until=None) | unfinished)


def _leeway_of(cycle: str) -> timedelta:
    return TEN_DAY_LEEWAY if cycle == "10d" else LEEWAY


def end_of_cycle(cycle: str, start: date, *, reading_day: int | None, is_first: bool) -> date:
    # After an early reading, the few days left of a cycle join the next.
    day = start if is_first else start + _leeway_of(cycle)
    if cycle == "10d":
        return month_of(day).end if day.day > 20 else day.replace(day=10 if day.day <= 10 else 20)
    months = int(cycle.removesuffix("m")) - 1
    if reading_day:
        return add_months(day.replace(day=reading_day), months + (day.day > reading_day))
    return month_of(add_months(day, months)).end


def planned_period(contract: Contract, start: date) -> tuple[Period, timedelta]:
    """The period by the contract's cycle, and how far a reading may move its end."""
    terms = terms_on(contract, start)
    is_first = start == contract.first_billed_day
    end = end_of_cycle(terms.cycle, start, reading_day=contract.reading_day, is_first=is_first)
    stops = [day - DAY for day in breaks_in(contract, Period(start, date.max))]
    stop = min([*stops, contract.end or date.max])
    if stop <= end:
        return Period(start, stop), timedelta(0)
    return Period(start, end), min(_leeway_of(terms.cycle), stop - end)


def closed_period(data: MeterData, planned: Period, leeway: timedelta) -> Period:
    """The period up to the reading nearest its planned end."""
    days = {
        day
        for register in data.registers
        if register.code not in OTHER_REGISTERS and (register.meter.removed_on or date.max) >= planned.end
        for day in register.states
        if day >= planned.start and abs(day - planned.end) <= leeway and day != register.meter.installed_on
    }
    if not days or planned.end in days:
        return planned
    profile = assemble(data.profile_months, planned)
    if profile is not None and profile.kwh.min() >= 0:
        return planned
    return Period(planned.start, min(days, key=lambda day: (abs(day - planned.end), day)))


def periods_before(data: MeterData, start: date, first_billed: date) -> Iterator[date]:
    """The first days of the periods that a run would have made of added days, where a reading allows the cut."""
    while start < first_billed:
        period = closed_period(data, *planned_period(data.contract, start))
        start = period.day_after
        is_measured = not data.registers or any(period.end in register.states for register in data.registers)
        if is_measured and start - DAY < first_billed:
            yield start


def end_of_last_month(today: date) -> date:
    return today.replace(day=1) - DAY


def instalments_of(cycle: Period) -> list[Period]:
    """Its months but the last, which the settlement itself bills."""
    months = cycle.cut(add_months(cycle.start, count) for count in range(1, 13))
    return [part for part in months[:-1] if part.end + LEEWAY < cycle.end]


def last_prepaid_day(contract: Contract, start: date) -> date:
    stops = [row.valid_from - DAY for row in contract.all_terms if row.valid_from > start and not row.prepaid]
    return min([*stops, contract.end or date.max])
