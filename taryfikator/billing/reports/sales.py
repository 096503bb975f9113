"""Reports on the documents of some days. A correction counts when it is issued, by its difference."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import F, Q, QuerySet, Sum
from django.utils.translation import gettext as _

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.reports.tables import Table
from taryfikator.billing.reports.taxed_sales import notices_on, taxed_sales
from taryfikator.common.numbers import ZERO, round_money, trimmed
from taryfikator.common.periods import Period
from taryfikator.common.translation import show, show_number
from taryfikator.tariffs.catalogue import sellers_subscriptions
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.law import is_sale
from taryfikator.tariffs.rating.lines import EXEMPT, VatRate
from taryfikator.tariffs.rating.other_items import OTHER_ITEM
from taryfikator.tariffs.rating.vocabulary import CHARGES, KWH_IN, UNITS

LEVIES = ("renewables", "cogeneration", "capacity", "transitional", "solidarity")


def _issued(issuer: Company, days: Period) -> QuerySet[Document]:
    return Document.objects.filter(issuer=issuer, status=Document.Status.ISSUED, issued_on__range=days)


def _settlements(issuer: Company, days: Period) -> QuerySet[Settlement]:
    """Forecasts are left out: their energy counts once it is settled."""
    return Settlement.objects.filter(document__in=_issued(issuer, days)).exclude(
        kind=Settlement.Kind.FORECAST
    )


def net_by(lines: QuerySet[Line], *keys: str) -> dict[tuple[Any, ...], tuple[Decimal, Decimal]]:
    """Quantity and net value for each combination of the keys. VAT is taken out of gross prices."""
    sums: dict[tuple[Any, ...], tuple[Decimal, Decimal]] = defaultdict(lambda: (Decimal(0), ZERO))
    rows = lines.order_by().values_list(*keys, "gross", "vat_rate").annotate(Sum("quantity"), Sum("amount"))
    for *key, gross, vat_rate, quantity, amount in rows:
        net = round_money(Fraction(amount) * 100 / Fraction(100 + (vat_rate or 0))) if gross else amount
        before = sums[tuple(key)]
        sums[tuple(key)] = before[0] + quantity, before[1] + net
    return dict(sums)


def vat_register(issuer: Company, days: Period) -> Table:
    sales = taxed_sales(issuer, days)
    seen = {one.rate for sale in sales for one in sale.sums}
    rates = sorted((rate for rate in seen if isinstance(rate, Decimal)), reverse=True)
    names: dict[VatRate, str] = {EXEMPT: _("exempt"), None: _("outside VAT")}
    untaxed = {rate: name for rate, name in names.items() if rate in seen}
    headings = [_("number"), _("issued on"), _("kind"), _("Buyer"), _("NIP"), _("Corrects")]
    for rate in rates:
        headings += [f"{name} {show_number(trimmed(rate))}%" for name in (_("net"), _("VAT"))]
    headings += [*untaxed.values(), _("gross")]

    def rows() -> Iterator[list[Any]]:
        kinds = {kind: str(label) for kind, label in Kind.choices}
        for sale in sales:
            sums = {rate: (net, vat) for rate, net, vat in sale.sums}
            yield [
                *(sale.number, sale.issued_on, kinds[sale.kind], sale.buyer, sale.country + sale.tax_number),
                sale.corrects,
                *(amount for rate in rates for amount in sums.get(rate, (None, None))),
                *(sums.get(rate, [None])[0] for rate in untaxed),
                *(sale.gross, sale.tax_point, sale.ksef),
            ]

    return Table(
        [*headings, _("Tax point"), _("KSeF number or mark")],
        rows(),
        range(6, len(headings)),
        notices_on(sales, issuer, days),
    )


def revenue_by_group(issuer: Company, days: Period) -> Table:
    settlements = _settlements(issuer, days)
    kwh: dict[str, int] = defaultdict(int)
    for group, total in settlements.order_by().values_list("group").annotate(Sum("kwh")):
        kwh[group] += total
    replaced = Settlement.objects.filter(pk__in=settlements.values("corrects")).order_by()
    for group, total in replaced.values_list("group").annotate(Sum("kwh")):
        kwh[group] -= total
    lines = Line.objects.filter(settlement__in=settlements).exclude(code=OTHER_ITEM)
    # A withdrawn line was earned in the group that the corrected invoice had.
    by_group = [
        *net_by(lines.filter(withdrawn=False), "settlement__group", "code", "tariff").items(),
        *net_by(lines.filter(withdrawn=True), "settlement__corrects__group", "code", "tariff").items(),
    ]
    net: dict[str, list[Decimal]] = defaultdict(lambda: [ZERO] * 3)
    sellers = sellers_subscriptions()
    for (group, code, version), (_quantity, amount) in by_group:
        net[group][0 if is_sale(code, version, sellers) else 2 if code in LEVIES else 1] += amount
    headings = [_("group"), _("Energy, kWh"), _("Sale"), _("Distribution"), _("Fees passed on"), _("Net, zł")]
    return Table(
        headings, [[group, kwh[group], *net[group], sum(net[group])] for group in sorted(kwh)], range(1, 6)
    )


def levies(issuer: Company, days: Period) -> Table:
    lines = Line.objects.filter(settlement__in=_settlements(issuer, days), code__in=LEVIES)
    sums = sorted(
        net_by(lines, "code", "unit", "rate").items(), key=lambda row: (LEVIES.index(row[0][0]), row[0])
    )

    def rows() -> Iterator[list[Any]]:
        for (code, unit, rate), (quantity, net) in sums:
            total = sum(amount for key, (_quantity, amount) in sums if key[0] == code)
            is_last = [key for key, _sums in sums if key[0] == code][-1] == (code, unit, rate)
            yield [
                show(CHARGES[code]),
                trimmed(quantity),
                show(UNITS[unit]),
                rate,
                net,
                total if is_last else None,
            ]

    headings = [_("Fee"), _("Quantity"), _("Unit"), _("Price, zł"), _("Net, zł"), _("The fee in all, zł")]
    return Table(headings, rows(), [4, 5])


def excise(issuer: Company, days: Period) -> Table:
    """By the payment term, or with nothing due the day of issue (excise act, art. 24(1)).

    The tax is worked out on the whole energy, as on the return, not added up from invoices.
    """
    is_due = Q(gross__gt=F("from_deposit") - F("carried_over"))
    documents = Document.objects.filter(
        (is_due & Q(due_on__range=days)) | (~is_due & Q(issued_on__range=days)),
        issuer=issuer,
        status=Document.Status.ISSUED,
    )
    settlements = Settlement.objects.filter(document__in=documents).exclude(kind=Settlement.Kind.FORECAST)
    kwh: dict[Decimal, Decimal] = defaultdict(Decimal)
    replaced = Settlement.objects.filter(pk__in=settlements.values("corrects"))
    for sign, some in ((1, settlements), (-1, replaced)):
        for results in some.values_list("results", flat=True).iterator():
            for one in results["excise"]:
                kwh[Decimal(one["rate"])] += sign * Decimal(one["kwh"])
    added = Line.objects.filter(settlement__in=settlements, code="excise")
    for (unit, rate), (quantity, _net) in net_by(added, "unit", "rate").items():
        kwh[trimmed(rate * 1000 / KWH_IN[unit])] += trimmed(quantity * KWH_IN[unit])
    rows = [[rate, total.scaleb(-3), round_money(total * rate / 1000)] for rate, total in sorted(kwh.items())]
    return Table([_("Rate, zł/MWh"), _("Energy, MWh"), _("Excise, zł")], rows, [1, 2])
