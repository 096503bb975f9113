"""Reports from the ledger."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from taryfikator.billing.ledger.balances import balance_of, entries_of, open_items
from taryfikator.billing.reports.tables import Table
from taryfikator.common.numbers import ZERO
from taryfikator.common.periods import DAY, Period
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company

# The last day overdue of each column but the last.
AGES = (0, 30, 60, 90, 180)


def aged_debt(issuer: Company, day: date) -> Table:
    sums: dict[int, list[Decimal]] = defaultdict(lambda: [ZERO] * (len(AGES) + 2))
    for item in open_items(issuer=issuer, day=day):
        column = bisect_left(AGES, item.days_overdue(day)) if item.amount > 0 else -1
        sums[item.entry.customer_id][column] += item.amount
    customers = Customer.objects.order_by("number").values_list("pk", "number", "name")
    rows = (
        [number, name, *sums[pk], sum(sums[pk])] for pk, number, name in customers.iterator() if pk in sums
    )
    ages = [
        _("%(first)s–%(last)s days") % {"first": AGES[place] + 1, "last": last}
        for place, last in enumerate(AGES[1:])
    ]
    headings = [_("customer number"), _("customer"), _("Not yet due"), *ages]
    headings += [_("Over %(days)s days") % {"days": AGES[-1]}, _("Overpayment"), _("Balance")]
    return Table(headings, rows, range(2, len(headings)))


def statement(issuer: Company, customer: Customer, days: Period) -> Table:
    def rows() -> Iterator[list[Any]]:
        balance = balance_of(customer, issuer, day=max(days.start, date.min + DAY) - DAY)
        yield [days.start, _("Balance brought forward"), None, None, None, None, balance]
        for entry in entries_of([customer], issuer).filter(booked_on__range=days).order_by("booked_on", "pk"):
            balance += entry.amount
            owed, paid = (entry.amount, None) if entry.amount >= 0 else (None, -entry.amount)
            yield [
                entry.booked_on,
                str(entry),
                entry.note,
                (owed and entry.due_on) or None,
                owed,
                paid,
                balance,
            ]

    headings = [_("booked on"), _("ledger entry"), _("description"), _("due on"), _("Debit"), _("Credit")]
    return Table([*headings, _("Balance")], rows(), [4, 5])
