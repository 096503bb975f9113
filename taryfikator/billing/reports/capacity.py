"""The quarterly count of points that pay the capacity fee as a lump sum (capacity market act, art. 89d)."""

from collections import Counter
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.utils.translation import gettext as _

from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.reports.tables import Table
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, Period, add_months
from taryfikator.common.translation import show
from taryfikator.customers.models import Contract, TariffChange
from taryfikator.customers.supply import supply_of
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.rules.capacity import CapacityFee
from taryfikator.tariffs.rating.usage import Usage

AT_ONCE, MOST_NAMED, FIRST_YEAR = 1000, 10, 2021


def quarter_of(day: date) -> Period:
    start = date(day.year, day.month - (day.month - 1) % 3, 1)
    return Period(start, add_months(start, 3) - DAY)


def _band(annual_kwh: Decimal) -> int:
    """Those of art. 89b, from 0."""
    return (annual_kwh >= 500) + (annual_kwh > 1200) + (annual_kwh > 2800)


def _pays_lump_sum(contract: Contract, day: date, catalogue: StoredCatalogue) -> bool:
    supply = supply_of(contract, Period(day, day), catalogue)
    if supply.distribution is None:
        return False
    span = supply.span(supply.distribution, Period(day, day), Usage())
    rule = span.rule(CapacityFee)
    return rule is not None and rule.is_lump_sum(span)


def _yearly_uses(issuer: Company, days: Period) -> dict[int, Decimal]:
    """By contract, as last billed for days up to the quarter's end. A correction overrides what it corrects."""
    settlements = Settlement.objects.filter(
        document__issuer=issuer,
        document__status=Document.Status.ISSUED,
        start__lte=days.end,
        end__gte=add_months(days.start, -12),
    )
    rows = settlements.order_by("end", "pk").values_list("contract", "inputs__usage__annual_kwh")
    return {contract: Decimal(str(kwh)) for contract, kwh in rows.iterator() if kwh is not None}


def lump_sum_points(issuer: Company, quarter: date) -> Table:
    """From the contracts, since a long cycle has no invoice yet. A point counts once, as on its last day."""
    if not FIRST_YEAR <= quarter.year < date.max.year:
        raise Refusal("invalid_input", msg("The capacity fee has been charged since 2021."))
    days, catalogue = quarter_of(quarter), StoredCatalogue()
    contracts = (
        Contract.objects.filter(Q(end=None) | Q(end__gte=days.start), issuer=issuer, start__lte=days.end)
        .filter(Q(distribution_tariff__isnull=False) | Q(pk__in=TariffChange.objects.values("contract")))
        .select_related("sales_tariff", "distribution_tariff")
        .prefetch_related("terms", "tariff_changes__sales_tariff", "tariff_changes__distribution_tariff")
    )
    uses, points, counts = _yearly_uses(issuer, days), set(), Counter[int | None]()
    doubts = []
    for contract in contracts.order_by("-start").iterator(AT_ONCE):
        if contract.point_id in points:
            continue
        points.add(contract.point_id)
        try:
            if _pays_lump_sum(contract, min(contract.end or days.end, days.end), catalogue):
                kwh = uses.get(contract.pk, contract.previous_annual_kwh)
                counts[None if kwh is None else _band(kwh)] += 1
        except Refusal as refusal:
            doubts.append(f"{contract.number}: {show(refusal.message)}")
    bands = [_("below 500"), _("from 500 to 1200"), _("above 1200, up to 2800"), _("above 2800")]
    rows = [[name, counts[band]] for band, name in enumerate(bands)]
    if counts[None]:
        rows.append([_("not known, since nothing is invoiced yet"), counts[None]])
    notices = (
        [_("Contracts that could not be counted: %(count)s.") % {"count": len(doubts)}] if doubts else []
    )
    return Table([_("yearly use, kWh"), _("delivery points")], rows, [1], notices + doubts[:MOST_NAMED])
