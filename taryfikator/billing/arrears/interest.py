"""Statutory interest for delay, by day. The day of payment is the last day that counts."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Exists, ExpressionWrapper, F, OuterRef, Q, QuerySet, Subquery, Sum, Value
from django.db.models.functions import Coalesce

from taryfikator.billing.arrears.models import InterestCharge
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ledger.models import Allocation, LedgerEntry
from taryfikator.billing.ledger.stored import load_accounts
from taryfikator.billing.ledger.working import Settled, parts_due, work_out
from taryfikator.common.fields import MoneyField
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
    return (
        LedgerEntry.objects.filter(
            Q(remaining__gt=0) | Exists(paid_late),
            kind__in=[LedgerEntry.Kind.DOCUMENT, LedgerEntry.Kind.OPENING],
            reversal=None,
        )
        .exclude(document__kind=Kind.INTEREST_NOTE)
        .exclude(document__corrects__kind=Kind.INTEREST_NOTE)
    )


def standing_charges() -> QuerySet[InterestCharge]:
    """Those of notes that are not corrected to zero, each with `charged`: its whole note after corrections."""
    corrections = Document.objects.filter(corrects=OuterRef("note"), status=Document.Status.ISSUED)
    change = Subquery(corrections.values("corrects").annotate(total=Sum("gross")).values("total"))
    charged = F("note__gross") + Coalesce(change, Value(0), output_field=MoneyField())
    charges = InterestCharge.objects.annotate(charged=ExpressionWrapper(charged, MoneyField()))
    return charges.exclude(charged=0).order_by("pk")


def accrue(debts: QuerySet[LedgerEntry], until: date, figures: RateTable) -> list[Accrual]:
    """The interest that no note charges."""
    charged: dict[int, list[Period]] = defaultdict(list)
    for charge in standing_charges().filter(entry__in=debts):
        charged[charge.entry_id].append(Period(charge.first_day, charge.last_day))
    delays = Delays(debts, figures)
    return [
        accrual
        for debt in delays.debts.values()
        for period in _gaps(Period(min(debt.value_on, debt.due_on) + DAY, until), charged[debt.pk])
        for accrual in delays.accruals(debt.pk, period)
    ]


def _gaps(whole: Period, taken: Sequence[Period]) -> list[Period]:
    parts = whole.cut(day for one in taken for day in (one.start, one.day_after)) if whole.days > 0 else []
    return [part for part in parts if not any(one.holds(part.start) for one in taken)]


def figure_for(debt: LedgerEntry) -> str:
    """The rate between businesses is for debts under a contract, with a business or a person who has a NIP."""
    original = debt.document and (debt.document.corrects or debt.document)
    if original and hasattr(original, "non_contractual"):
        return "interest"
    buyer = original.buyer if original else {"kind": debt.customer.kind, "nip": debt.customer.nip}
    return "commercial_interest" if buyer["kind"] == Customer.Kind.BUSINESS or buyer["nip"] else "interest"


class Delays:
    """How much of each debt was late on each day. It comes from a fresh working, not from stored allocations."""

    def __init__(self, debts: QuerySet[LedgerEntry], figures: RateTable) -> None:
        rows = debts.select_related(
            "customer", "document__non_contractual", "document__corrects__non_contractual"
        )
        self.debts = {debt.pk: debt for debt in rows.order_by("due_on", "pk")}
        self.figures = figures
        self.accounts = load_accounts({debt.customer_id for debt in self.debts.values()})
        self.settled: dict[int, list[Settled]] = defaultdict(list)
        for account in self.accounts.values():
            for one in work_out(account.facts).settled:
                self.settled[one.debit].append(one)

    def accruals(self, entry_id: int, period: Period) -> list[Accrual]:
        debt, settled = self.debts[entry_id], self.settled[entry_id]
        facts, figure = self.accounts[debt.customer_id, debt.issuer_id].facts, figure_for(debt)
        plans = [plan for plan in facts.plans if plan.entry == entry_id]
        due_days = [debt.due_on, *(day for plan in plans for day, _ in plan.instalments)]
        changes = {
            *self.figures.change_days,
            *(one.since for one in settled),
            *(plan.agreed_on + DAY for plan in plans),
            *(working_day_from(day) + DAY for day in due_days),
        }
        found: list[Accrual] = []
        for part in period.cut(changes):
            day = part.start
            owed = debt.amount - sum(one.amount for one in settled if one.since <= day)
            parts = parts_due(owed, debt.due_on, facts.instalments(entry_id, day - DAY))
            late = sum((amount for due_on, amount in parts if working_day_from(due_on) < day), ZERO)
            if late <= 0:
                continue
            rate = self.figures.figure(figure, day)
            if found and (found[-1].period.day_after, found[-1].principal, found[-1].rate) == (
                day,
                late,
                rate,
            ):
                part = Period(found.pop().period.start, part.end)
            found.append(Accrual(debt, part, late, rate))
        return found
