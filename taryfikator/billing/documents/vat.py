"""A document's totals for each VAT rate."""

from collections.abc import Iterable, Sequence
from copy import copy

from taryfikator.billing.documents.models import Document, Line
from taryfikator.common.numbers import ZERO
from taryfikator.tariffs.rating.lines import VatRate, VatSum, sum_vat, taxed_at


def added(sums: Iterable[VatSum]) -> list[VatSum]:
    totals: dict[VatRate, VatSum] = {}
    for rate, net, vat in sums:
        before = totals.get(rate) or VatSum(rate, ZERO, ZERO)
        totals[rate] = VatSum(rate, before.net + net, before.vat + vat)
    return list(totals.values())


def negated(sums: Iterable[VatSum]) -> list[VatSum]:
    return [VatSum(rate, ZERO - net, ZERO - vat) for rate, net, vat in sums]


def sums_of(lines: Sequence[Line], earlier: Sequence[Line] = ()) -> list[VatSum]:
    """`earlier` are the lines of what these correct.

    The result is then the change in the whole, so an invoice and its corrections add up to the right invoice.
    """
    if earlier := earlier or as_they_were(lines):
        rates = {taxed_at(line) for line in lines}
        change = added([*_sums([*earlier, *lines]), *negated(_sums(earlier))])
        return [one for one in change if one.rate in rates]
    return _sums(lines)


def as_they_were(lines: Iterable[Line]) -> list[Line]:
    """The withdrawn ones. Of another system's invoice, they are all that is known."""
    restored = [copy(line) for line in lines if line.withdrawn]
    for line in restored:
        line.quantity, line.amount, line.withdrawn = -line.quantity, ZERO - line.amount, False
    return restored


def _sums(lines: Sequence[Line]) -> list[VatSum]:
    # A set-off takes back exactly the VAT that was charged, so it stays out of the rounding.
    set_off = [VatSum(line.vat_rate, line.amount, line.vat) for line in lines if line.vat is not None]
    own = sum_vat(line for line in lines if line.vat is None)
    return added([*own, *set_off]) if set_off else list(own)


def lines_before(correction: Document) -> list[Line]:
    """Those of the original and of its earlier corrections."""
    if correction.corrects_id is None:
        return []
    earlier = Document.objects.filter(corrects=correction.corrects_id, status=Document.Status.ISSUED)
    if correction.pk:
        earlier = earlier.filter(pk__lt=correction.pk)
    return list(
        Line.objects.filter(document__in=[correction.corrects_id, *earlier.values_list("pk", flat=True)])
    )


def sums_in_force(original: Document) -> list[VatSum]:
    """After its corrections. Prefetch `corrections` for many."""
    issued = [one for one in original.corrections.all() if one.is_issued]
    return added(one for document in (original, *issued) for one in document.vat_sums)
