"""What the company owes its prosumers in money and in energy, as it was invoiced."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from taryfikator.billing.documents.models import Settlement
from taryfikator.billing.reports.tables import Table
from taryfikator.common.periods import Period
from taryfikator.tariffs.models import Company


def deposits(issuer: Company, days: Period) -> Table:
    outflows = {
        "used": _("Used"),
        "refunded": _("Refunded"),
        "lapsed": _("Lapsed"),
    }
    return _table(issuer, days, "deposit", outflows, lambda one, name: Decimal(one[name]))


def stores(issuer: Company, days: Period) -> Table:
    outflows = {
        "used": _("Used"),
        "moved": _("Moved to a deposit"),
        "lapsed": _("Lapsed"),
    }
    return _table(issuer, days, "store", outflows, lambda one, name: one[f"{name}_kwh"])


def _table(
    issuer: Company, days: Period, kind: str, outflows: dict[str, str], read: Callable[[Any, str], Any]
) -> Table:
    def rows() -> Iterator[list[Any]]:
        for names, periods in _by_prosumer(issuer, days, kind):
            before = [one for end, one in periods if end < days.start]
            within = [one for end, one in periods if end >= days.start]
            opening = read(before[-1], "left") if before else read(within[0], "opening")
            added, *out = (
                sum((read(one, name) for one in within), opening * 0) for name in ("added", *outflows)
            )
            left = read(periods[-1][1], "left")
            if within or left:
                yield [*names, opening, added, *out, left - opening - added + sum(out), left]

    headings = [
        _("contract"),
        _("customer"),
        _("At the start"),
        _("Added"),
        *outflows.values(),
    ]
    headings += [_("From corrected data"), _("Left")]
    return Table(headings, rows(), range(2, len(headings)))


def _by_prosumer(issuer: Company, days: Period, kind: str) -> list[tuple[Sequence[str], list[Any]]]:
    """A contract that was signed anew is one row, under its latest number."""
    billed = Settlement.objects.in_force().filter(
        document__issuer=issuer, end__lte=days.end, results__has_key=kind
    )
    rows = billed.order_by("start").values_list(
        *("contract__point", "contract__customer", "shown__sale", "end", f"results__{kind}"),
        *("contract__number", "contract__customer__name"),
    )
    found: dict[Any, tuple[Sequence[str], list[Any]]] = {}
    for point, customer, sale, end, balance, *names in rows.iterator():
        periods = found.get((point, customer, bool(sale)), ((), []))[1]
        totals = {name: value for name, value in balance.items() if not isinstance(value, list)}
        found[point, customer, bool(sale)] = names, [*periods, (end, totals)]
    return sorted(found.values(), key=lambda one: one[0][0])
