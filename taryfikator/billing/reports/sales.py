"""Reports on the documents issued in some days. A correction counts when it is issued, by its difference."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import F, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from taryfikator.billing.documents.kinds import INVOICES
from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.reports.tables import Table
from taryfikator.common.numbers import ZERO, round_money, trimmed
from taryfikator.common.periods import Period
from taryfikator.common.translation import show, show_number
from taryfikator.tariffs.catalogue import sellers_subscriptions
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.law import is_sale
from taryfikator.tariffs.rating.vocabulary import CHARGES, UNITS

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
    # A note is outside VAT, but its correction is not if the charge has become taxed.
    taxed = _issued(issuer, days).filter(Q(kind__in=INVOICES) | ~Q(vat=0))
    invoices = taxed.order_by("issued_on", "series", "sequence")
    seen = {row[0] for sums in invoices.values_list("by_vat_rate", flat=True).iterator() for row in sums}
    rates = sorted({Decimal(rate) for rate in seen if rate is not None}, reverse=True)
    headings = [_("number"), _("issued on"), _("kind"), _("Buyer"), _("NIP"), _("Corrects")]
    for rate in rates:
        headings += [f"{name} {show_number(trimmed(rate))}%" for name in (_("net"), _("VAT"))]
    headings += [_("outside VAT")] * (None in seen) + [_("gross")]

    def rows() -> Iterator[list[Any]]:
        for one in invoices.annotate(original=F("corrects__number")).defer("seller", "warnings").iterator():
            sums = {rate: (net, vat) for rate, net, vat in one.vat_sums}
            yield [
                *(one.number, one.issued_on, one.get_kind_display(), one.buyer["name"], one.buyer["nip"]),
                one.original,
                *(amount for rate in rates for amount in sums.get(rate, (None, None))),
                *[sums.get(None, [None])[0]] * (None in seen),
                one.gross,
            ]

    return Table(headings, rows(), range(6, len(headings)))


def revenue_by_group(issuer: Company, days: Period) -> Table:
    settlements = _settlements(issuer, days)
    kwh: dict[str, int] = defaultdict(int)
    for group, total in settlements.order_by().values_list("group").annotate(Sum("kwh")):
        kwh[group] += total
    replaced = Settlement.objects.filter(pk__in=settlements.values("corrects")).order_by()
    for group, total in replaced.values_list("group").annotate(Sum("kwh")):
        kwh[group] -= total
    lines = Line.objects.filter(settlement__in=settlements)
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
    """The tax is worked out on the whole energy, as on the return, not added up from invoices."""
    kwh: dict[Decimal, Decimal] = defaultdict(Decimal)
    results = _settlements(issuer, days).values_list(
        "results", Coalesce("corrects__results", "results"), "corrects"
    )
    for after, before, corrects in results.iterator():
        for sign, stored in ((1, after), (-1, before))[: 2 if corrects else 1]:
            for one in stored["excise"]:
                kwh[Decimal(one["rate"])] += sign * Decimal(one["kwh"])
    rows = [[rate, total.scaleb(-3), round_money(total * rate / 1000)] for rate, total in sorted(kwh.items())]
    return Table([_("Rate, zł/MWh"), _("Energy, MWh"), _("Excise, zł")], rows, [1, 2])
