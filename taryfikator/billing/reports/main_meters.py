"""The monthly balance of each main meter: what it took, what was billed behind it, and what was lost."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.reports.tables import Table
from taryfikator.common.numbers import round_to, round_whole
from taryfikator.common.periods import Period, add_months, month_of
from taryfikator.customers.models import Contract, DeliveryPoint, SubMeter
from taryfikator.customers.usage.history import History
from taryfikator.customers.usage.meter_data import load_points

USUAL_LIMIT_PERCENT = Decimal(5)
MOST_DAYS = 3 * 366


class Balance(NamedTuple):
    """`bought` is None where readings do not cover the month, and `unbilled` names the points with days to bill."""

    point: DeliveryPoint
    month: Period
    bought: int | None
    sold: int
    unbilled: list[str]
    # Where the main point pays for the rest, its bills and the sub-meters' are rounded apart.
    rounding_kwh: int = 0

    @property
    def lost(self) -> int | None:
        return None if self.bought is None or self.unbilled else self.bought - self.sold

    @property
    def percent(self) -> Decimal | None:
        return (
            round_to(Fraction(self.lost * 100, self.bought), 1)
            if self.lost is not None and self.bought
            else None
        )

    @property
    def limit(self) -> Decimal:
        own = self.point.loss_limit_percent
        return USUAL_LIMIT_PERCENT if own is None else own

    @property
    def is_out_of_line(self) -> bool:
        return self.lost is not None and (
            self.lost < -self.rounding_kwh or self.lost * 100 > self.limit * (self.bought or 0)
        )

    @property
    def remark(self) -> str:
        if self.bought is None:
            return _("The main meter's readings do not cover the month.")
        if self.unbilled:
            return _("Not yet billed: %(points)s.") % {"points": ", ".join(self.unbilled)}
        if self.sold > self.bought + self.rounding_kwh:
            return "⚠ " + _("More was billed than the main meter took.")
        return "⚠ " + _("The loss is above the limit.") if self.is_out_of_line else ""


class _Sales:
    """What stands billed at some points, day by day. An invoice's energy is spread evenly over its days."""

    def __init__(self, links: list[SubMeter], days: Period) -> None:
        self.links: dict[int, list[SubMeter]] = defaultdict(list)
        for link in links:
            self.links[link.parent_id].append(link)
        points = {pk for link in links for pk in (link.point_id, link.parent_id)}
        self.contracts: dict[int, list[Contract]] = defaultdict(list)
        running = Contract.objects.filter(point__in=points, start__lte=days.end).exclude(end__lt=days.start)
        # Sale and distribution may be two contracts for the same energy, and one of them is enough.
        for contract in sorted(running, key=lambda one: one.distribution_tariff_id is None):
            self.contracts[contract.point_id].append(contract)
        self.daily: dict[tuple[int, date], Fraction] = defaultdict(Fraction)
        billed = Settlement.objects.in_force().filter(
            contract__in=running, start__lte=days.end, end__gte=days.start
        )
        for contract_id, start, end, kwh in billed.values_list("contract", "start", "end", "kwh"):
            period = Period(start, end)
            for day in period.each_day():
                self.daily[contract_id, day] += Fraction(kwh, period.days)

    def behind(
        self, point: DeliveryPoint, day: date, unbilled: dict[str, None], *, is_main: bool
    ) -> Fraction:
        """A point's own bill already holds the sub-meters that are not taken off it."""
        links = [link for link in self.links[point.pk] if link.period.holds(day)]
        contract = next(
            (one for one in self.contracts[point.pk] if one.start <= day <= (one.end or day)), None
        )
        total = Fraction(0)
        if contract and (not is_main or any(link.deducted for link in links)):
            links = [link for link in links if link.deducted]
            if (contract.pk, day) in self.daily:
                total = self.daily[contract.pk, day]
            else:
                unbilled[point.code] = None
        return total + sum(self.behind(link.point, day, unbilled, is_main=False) for link in links)


def balances(days: Period) -> Iterator[Balance]:
    """Of the whole months that these days touch."""
    days = Period(days.start.replace(day=1), month_of(days.end).end)
    running = SubMeter.objects.filter(Q(end=None) | Q(end__gte=days.start), start__lte=days.end)
    links = list(running.select_related("point", "parent"))
    sales = _Sales(links, days)
    mains = sorted({link.parent for link in links}, key=lambda point: point.code)
    firsts = [min(link.start for link in sales.links[point.pk]) for point in mains]
    since = add_months(days.start, -13)
    read = load_points([(one.pk, first, first) for one, first in zip(mains, firsts, strict=True)], since)
    for point, data in zip(mains, read, strict=True):
        history, own = History(data, days.end), sales.links[point.pk]
        for month in days.by_month():
            if parts := [part for link in own if (part := link.period.overlap(month))]:
                part = Period(min(one.start for one in parts), max(one.end for one in parts))
                unbilled: dict[str, None] = {}
                sold = sum(sales.behind(point, day, unbilled, is_main=True) for day in part.each_day())
                rounding = sum(link.deducted for link in own) if sales.contracts[point.pk] else 0
                yield Balance(
                    point, part, history.whole_kwh(part), round_whole(sold), list(unbilled), rounding
                )


def balance_table(days: Period) -> Table:
    headings = [
        *(_("main meter's point"), _("Month"), _("Bought, kWh"), _("Sold, kWh"), _("Lost, kWh")),
        *(_("Loss, per cent"), _("Limit, per cent"), _("Remark")),
    ]
    rows: list[list[Any]] = [
        [
            str(one.point),
            f"{one.month.start:%m.%Y}",
            one.bought,
            one.sold,
            one.lost,
            one.percent,
            one.limit,
            one.remark,
        ]
        for one in balances(days)
    ]
    # One main meter may lie behind another, so only the losses add up.
    return Table(headings, rows, [4])
