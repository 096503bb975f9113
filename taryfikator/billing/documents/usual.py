"""What a customer's amounts usually are."""

from decimal import Decimal
from statistics import median_high

from django.db.models import F, OuterRef, QuerySet, Subquery

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.common.numbers import ZERO
from taryfikator.common.unusual import LEAST_QUESTIONED, TIMES_THE_USUAL, question

MOST_COMPARED = 12


def _billed() -> QuerySet[Document]:
    return Document.objects.filter(status=Document.Status.ISSUED, kind__in=(Kind.INVOICE, Kind.FORECAST))


def usual_amount(customer_id: int) -> Decimal:
    """The median of the latest invoices, or zero with none."""
    latest = _billed().filter(customer=customer_id, gross__gt=0).order_by("-pk")[:MOST_COMPARED]
    return median_high(list(latest.values_list("gross", flat=True)) or [ZERO])


def question_for(customer_id: int, amount: Decimal, expected: Decimal = ZERO) -> None:
    """`expected` is what this amount might rightly be, whatever the invoices: a debt, or an estimate."""
    question(amount, lambda: max(usual_amount(customer_id), expected))


def unusual_drafts(documents: QuerySet[Document]) -> QuerySet[Document]:
    """Those far above every invoice of their customer. Each has the `largest` of them."""
    largest = (
        _billed().filter(customer=OuterRef("customer"), gross__gt=0).order_by("-gross").values("gross")[:1]
    )
    large = documents.filter(status=Document.Status.DRAFT, gross__gt=LEAST_QUESTIONED)
    return large.annotate(largest=Subquery(largest)).filter(gross__gt=F("largest") * TIMES_THE_USUAL)
