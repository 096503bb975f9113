"""What must hold of issued documents."""

import hashlib
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.db.models import Count, Max, Min, Q

from taryfikator.billing.documents.models import Document, Line, Settlement
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.billing.documents.snapshots import amounts_of, recompute, results_of
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.documents.vat import lines_before, sums_in_force, sums_of
from taryfikator.billing.letters.models import ArrearsLetter
from taryfikator.billing.verifying.models import Finding, found
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.numbers import round_money

Check = Finding.Check


def check_numbers() -> Iterator[Finding]:
    for series in NumberSeries.objects.order_by("pk"):
        # Issuing goes on meanwhile, so the counter is read in the same statement as the documents.
        counts = series.documents.order_by("count").values_list(
            "count", "series__last_number", "series__last_issued_on"
        )
        stretches = list(counts.annotate(Min("sequence"), Max("sequence"), Count("pk")))
        for place, (count, last_number, last_issued_on, first, last, documents) in enumerate(stretches):
            expected_first = 1 if place else _first_number(series, count)
            is_current = last_issued_on and series.count_of(last_issued_on) == count
            expected_last = last_number if is_current else last
            if (first, last, documents) != (
                expected_first,
                expected_last,
                expected_last - expected_first + 1,
            ):
                text = msg(
                    "Series %(series)s should hold numbers %(first)s to %(last)s, but has %(count)s documents.",
                    series=f"{series} {count}".strip(),
                    first=expected_first,
                    last=expected_last,
                    count=documents,
                )
                yield found(Check.NUMBERS, text)


def _first_number(series: NumberSeries, count: str) -> int:
    """Issuing leaves no history, so the last entry there is what the clerk set the series to continue."""
    entered = series.history.first()
    if entered and entered.last_issued_on and series.count_of(entered.last_issued_on) == count:
        return entered.last_number + 1
    return 1


def check_documents(first_id: int, last_id: int) -> Iterator[Finding]:
    issued = Document.objects.filter(pk__range=(first_id, last_id), status=Document.Status.ISSUED)
    documents = {one.pk: one for one in issued.select_related("ledger_entry", "series")}
    stored = Line.objects.filter(document__in=list(documents)).order_by("document", "pk")
    lines = {pk: list(own) for pk, own in groupby(stored, lambda line: line.document_id)}
    for document in documents.values():
        yield from _check_totals(document, lines.get(document.pk, []))
    for one in Settlement.objects.filter(document__in=list(documents)).prefetch_related("basis"):
        own = [line for line in lines.get(one.document_id, []) if line.settlement_id == one.pk]
        if not _recomputes(one, own):
            text = msg(
                "%(number)s does not recompute from its snapshot.", number=documents[one.document_id].number
            )
            yield found(Check.RECOMPUTE, text)
    for pdf in StoredPdf.objects.filter(document__in=list(documents)):
        yield from _check_file(pdf, documents[pdf.document_id].number)


def _check_totals(document: Document, lines: list[Line]) -> Iterator[Finding]:
    # A correction of the buyer's data has no lines, and states a difference of nothing.
    number, sums = document.number, [one for one in document.vat_sums if lines or one.net or one.vat]
    assert document.series and document.sequence and document.issued_on
    if number != document.series.spell(document.sequence, document.issued_on):
        yield found(Check.NUMBERS, msg("%(number)s does not follow its series.", number=number))
    if (
        any(line.amount != round_money(line.quantity * line.rate) for line in lines)
        or set(sums) != set(sums_of(lines, lines_before(document)))
        or (document.net, document.vat) != (sum(one.net for one in sums), sum(one.vat for one in sums))
        or not all(_takes_back_all(line) for line in lines if line.sets_off_id)
    ):
        yield found(Check.LINES, msg("The lines of %(number)s do not give its totals.", number=number))
    entry = getattr(document, "ledger_entry", None)
    posted = entry and (entry.customer_id, entry.issuer_id, entry.amount, entry.booked_on)
    if posted != (document.customer_id, document.issuer_id, document.gross, document.issued_on):
        yield found(Check.LEDGER, msg("%(number)s is not in the ledger as it was issued.", number=number))


def _takes_back_all(line: Line) -> bool:
    assert line.sets_off and line.vat is not None
    # An invoice to the wrong party was corrected to zero together with its forecasts.
    undone = Line.objects.filter(document__corrects=line.document_id, amount=-line.amount, vat=-line.vat)
    return (line.vat_rate, -line.amount, -line.vat) in sums_in_force(line.sets_off) or undone.exists()


def _recomputes(settlement: Settlement, lines: list[Line]) -> bool:
    try:
        bill = recompute(settlement)
    except (Refusal, ValueError, KeyError, TypeError):
        return False
    if amounts_of(bill.lines) != amounts_of(line for line in lines if not line.withdrawn):
        return False
    if (settlement.results, settlement.kwh) != (results_of(bill), sum(kwh for _, kwh in bill.kwh)):
        return False
    withdrawn = [(line.code, -line.quantity, line.rate, -line.amount) for line in lines if line.withdrawn]
    # Of the parts that a period was cut into, the first withdraws its lines.
    parts_before = Settlement.objects.filter(corrects=settlement.corrects_id, pk__lt=settlement.pk)
    if settlement.corrects_id is None or parts_before.exists():
        return not withdrawn
    before = Line.objects.filter(settlement=settlement.corrects_id, withdrawn=False)
    return withdrawn == list(before.values_list("code", "quantity", "rate", "amount"))


def check_letters(first_customer: int, last_customer: int) -> Iterator[Finding]:
    for letter in ArrearsLetter.objects.filter(
        ~Q(checksum=""), customer__pk__range=(first_customer, last_customer)
    ):
        yield from _check_file(letter, f"{letter.buyer['number']}, {letter.issued_on}")


def _check_file(stored: Any, name: str) -> Iterator[Finding]:
    try:
        with stored.file.open("rb") as file:
            is_whole = hashlib.sha256(file.read()).hexdigest() == stored.checksum
    except FileNotFoundError:
        is_whole = False
    if not is_whole:
        text = msg("The PDF of %(name)s is missing or altered: %(file)s.", name=name, file=stored.file.name)
        yield found(Check.PDFS, text)
