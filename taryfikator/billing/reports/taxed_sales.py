"""The sales of some days by their tax point. The VAT register and the JPK are both made from these."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, When
from django.db.models.functions import Least
from django.utils.translation import gettext as _

from taryfikator.billing.connections.models import ConnectionContract, ServiceOrder
from taryfikator.billing.documents.kinds import INVOICES, Kind
from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.documents.parties import tax_number_of
from taryfikator.billing.ksef.models import KsefAccount, KsefOutage
from taryfikator.billing.ksef.xml.sources import Source, is_consumer, why_no_xml, without_rows
from taryfikator.billing.reports.models import AccountingSettings
from taryfikator.common.periods import Period
from taryfikator.tariffs.models import Company
from taryfikator.tariffs.rating.lines import VatSum
from taryfikator.tariffs.rating.other_items import WRITTEN

DURING_A_FAILURE, OUTSIDE_KSEF, OTHER_DOCUMENT = MARKS = "OFF", "BFK", "DI"
AT_ONCE, MOST_NAMED = 1000, 10


class Sale(NamedTuple):
    """`ksef` is its number or one of the marks. With nothing subject to VAT, it is empty."""

    number: str
    kind: str
    issued_on: date
    sold_on: date | None
    tax_point: date
    buyer: str
    country: str
    tax_number: str
    corrects: str | None
    sums: list[VatSum]
    gross: Decimal
    ksef: str


def _with_tax_points(issuer: Company) -> QuerySet[Any]:
    """Energy is taxed when invoiced (VAT act, art. 19a(5)(4)), and no payment term here comes before that day.

    An advance is taxed when it came (19a(8)), and a connection or a visit when it was done (19a(1)).
    """
    on_its_own_day = Q(kind=Kind.ADVANCE)
    for work in (ConnectionContract, ServiceOrder):
        on_its_own_day |= Q(pk__in=work.objects.exclude(invoice=None).values("invoice"))
    # So is what was written by hand for one day. For a period it is taken for a lease or the like, taxed as energy is.
    is_written = Exists(Line.objects.filter(document=OuterRef("pk"), code=WRITTEN))
    on_its_own_day |= Q(kind=Kind.INVOICE, start=F("end")) & Q(is_written)
    # A note is outside VAT, but its correction is not if the charge has become taxed.
    taxed = Q(kind__in=INVOICES) | ~Q(vat=0)
    return Document.objects.filter(taxed, issuer=issuer, status=Document.Status.ISSUED).annotate(
        tax_point=Case(When(on_its_own_day, then=Least("end", "issued_on")), default=F("issued_on"))
    )


class _Marks:
    def __init__(self, issuer: Company) -> None:
        self._account = KsefAccount.objects.filter(company=issuer).first()
        self._duty_from = AccountingSettings.of(issuer).ksef_duty_from
        self._failures = list(KsefOutage.objects.filter(kind=KsefOutage.Kind.FAILURE))

    def of(self, source: Source) -> str:
        document, submission, account = source.document, source.submission, self._account
        assert document.issued_on
        if all(rate is None for rate, _net, _vat in document.by_vat_rate):
            return ""
        if not document.is_invoice:
            return OTHER_DOCUMENT
        # A trial's numbers have no legal effect.
        is_real = account is not None and not account.is_trial
        if submission and submission.number and (is_real or submission.imported):
            return submission.number
        is_queued = is_real and account and account.enabled and submission and submission.is_unfinished
        is_obliged = not is_consumer(document.buyer) and document.issued_on >= self._duty_from
        if why_no_xml(document) or not (is_queued or is_obliged):
            return OUTSIDE_KSEF
        is_excused = any(one.holds_issue(document.issued_on, document.issued_at) for one in self._failures)
        return DURING_A_FAILURE if is_excused else OTHER_DOCUMENT


def taxed_sales(issuer: Company, days: Period) -> list[Sale]:
    found = _with_tax_points(issuer).filter(issued_on__gte=days.start, tax_point__range=days)
    tax_points = dict(
        found.order_by("tax_point", "issued_on", "series", "sequence").values_list("pk", "tax_point")
    )
    ids, marks, sales = list(tax_points), _Marks(issuer), []
    for first in range(0, len(ids), AT_ONCE):
        some = ids[first : first + AT_ONCE]
        documents = Document.objects.defer("warnings", "unpaid", "notices").in_bulk(some)
        for source in without_rows(documents[pk] for pk in some):
            sales.append(_sale(source, tax_points[source.document.pk], marks.of(source)))
    return sales


def _sale(source: Source, tax_point: date, ksef: str) -> Sale:
    document = source.document
    assert document.issued_on
    has_day = document.kind in (Kind.INVOICE, Kind.ADVANCE) and document.end < document.issued_on
    country, tax_number = tax_number_of(document.buyer)
    return Sale(
        number=document.number,
        kind=document.kind,
        issued_on=document.issued_on,
        sold_on=document.end if has_day else None,
        tax_point=tax_point,
        buyer=document.buyer["name"],
        country=country,
        tax_number=tax_number,
        corrects=source.original.document.number if source.original else None,
        sums=document.vat_sums,
        gross=document.gross,
        ksef=ksef,
    )


def notices_on(sales: Sequence[Sale], issuer: Company, days: Period) -> list[str]:
    """What may make the accountant correct a file."""
    notices = []
    if waiting := [one.number for one in sales if one.ksef == OTHER_DOCUMENT and one.kind in INVOICES]:
        text = _("Marked DI, since they have no KSeF number yet: %(numbers)s. Export again when they have.")
        notices.append(text % {"numbers": _named(waiting)})
    earlier = _with_tax_points(issuer).filter(issued_on__range=days, tax_point__lt=days.start.replace(day=1))
    if late := [
        f"{number} ({day:%m.%Y})" for number, day in earlier.order_by("pk").values_list("number", "tax_point")
    ]:
        text = _("Issued in these days, but taxed in an earlier month: %(numbers)s. Export that month again.")
        notices.append(text % {"numbers": _named(late)})
    return notices


def _named(numbers: Sequence[str]) -> str:
    return ", ".join(numbers[:MOST_NAMED]) + (f", … ({len(numbers)})" if len(numbers) > MOST_NAMED else "")
