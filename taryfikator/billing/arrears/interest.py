"""Statutory interest for delay, by day. The day of payment is the last day that counts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Exists, Max, OuterRef, Q, QuerySet

from taryfikator.billing.arrears.models import InterestCharge
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.ledger.balances import split_by_plan, total_of
from taryfikator.billing.ledger.models import Allocation, InstalmentPlan, LedgerEntry
from taryfikator.common.numbers import ZERO, round_money, trimmed
from taryfikator.common.periods import DAY, Period, working_day_from
from taryfikator.customers.models import Customer
from taryfikator.tariffs.rating.rates import Rate, RateTable

DAYS_IN_A_YEAR = 365


class Accrual(NamedTuple):
    """Days on which the same amount of one debt was late, at the same rate."""

    entry: LedgerEntry
    period: Period
    principal: Decimal
    rate: Rate

    @property
    def daily(self) -> Decimal:
        return trimmed(Fraction(self.principal * self.rate.price) / 100 / DAYS_IN_A_YEAR, 8)

    @property
    def amount(self) -> Decimal:
        return round_money(self.daily * self.period.days)


def sum_interest(accruals: Sequence[Accrual]) -> Decimal:
    return sum((one.amount for one in accruals), ZERO)


def debts_bearing_interest() -> QuerySet[LedgerEntry]:
    """Those still owed, or paid late. Interest bears no interest (Civil Code, art. 482)."""
    paid_late = Allocation.objects.filter(debit=OuterRef("pk"), credit__value_on__gt=OuterRef("due_on"))
    return LedgerEntry.objects.filter(
        Q(remaining__gt=0) | Exists(paid_late),
        kind__in=[LedgerEntry.Kind.DOCUMENT, LedgerEntry.Kind.OPENING],
        reversal=None,
    ).exclude(document__kind=Kind.INTEREST_NOTE)


def accrue(debts: QuerySet[LedgerEntry], until: date, figures: RateTable) -> list[Accrual]:
    """The interest that no note has charged yet."""
    charges = InterestCharge.objects.filter(entry__in=debts)
    charged = dict(charges.values_list("entry").annotate(last=Max("last_day")))
    paid: dict[int, list[tuple[date, Decimal]]] = defaultdict(list)
    for one in Allocation.objects.filter(debit__in=debts).select_related("credit__document"):
        paid[one.debit_id].append((_counts_from(one.credit), one.amount))
    plans: dict[int, list[InstalmentPlan]] = defaultdict(list)
    for plan in InstalmentPlan.objects.filter(entry__in=debts).order_by("pk"):
        plans[plan.entry_id].append(plan)
    return [
        accrual
        for debt in debts.select_related("customer", "document").order_by("due_on", "pk")
        for accrual in _accruals(
            debt,
            Period(charged.get(debt.pk, min(debt.value_on, debt.due_on)) + DAY, until),
            paid[debt.pk],
            plans[debt.pk],
            figures,
        )
    ]


def _counts_from(credit: LedgerEntry) -> date:
    """What was written off or corrected away bears no interest at all."""
    forgiven = credit.kind == LedgerEntry.Kind.WRITE_OFF or (credit.document and credit.document.corrects_id)
    return date.min if forgiven else credit.value_on + DAY


def _accruals(
    debt: LedgerEntry,
    period: Period,
    paid: Sequence[tuple[date, Decimal]],
    plans: Sequence[InstalmentPlan],
    figures: RateTable,
) -> list[Accrual]:
    buyer = debt.document.buyer["kind"] if debt.document else debt.customer.kind
    figure = "commercial_interest" if buyer == Customer.Kind.BUSINESS else "interest"
    due_days = [debt.due_on, *(day for plan in plans for day, _ in plan.instalments)]
    changes = {
        *figures.change_days,
        *(day for day, _ in paid),
        *(plan.agreed_on + DAY for plan in plans),
        *(working_day_from(day) + DAY for day in due_days),
    }
    found: list[Accrual] = []
    for part in period.cut(changes) if period.days > 0 else ():
        day = part.start
        owed = debt.amount - sum(amount for since, amount in paid if since <= day)
        plan = next((plan for plan in reversed(plans) if plan.agreed_on < day), None)
        late = total_of(one for one in split_by_plan(debt, owed, plan) if working_day_from(one.due_on) < day)
        if late <= 0:
            continue
        rate = figures.figure(figure, day)
        if found and (found[-1].period.day_after, found[-1].principal, found[-1].rate) == (day, late, rate):
            part = Period(found.pop().period.start, part.end)
        found.append(Accrual(debt, part, late, rate))
    return found
