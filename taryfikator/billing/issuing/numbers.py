"""Numbers without gaps: they are taken under the series' lock, in the transaction that issues."""

from collections.abc import Sequence
from datetime import date

from taryfikator.billing.documents.kinds import DEFAULT_PATTERNS
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.series import NumberSeries
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg


def lock_series(company_id: int, kind: str) -> NumberSeries:
    series, _ = NumberSeries.objects.select_for_update(no_key=True).get_or_create(
        company_id=company_id, kind=kind, defaults={"pattern": DEFAULT_PATTERNS[kind]}
    )
    return series


def give_numbers(series: NumberSeries, documents: Sequence[Document], day: date) -> None:
    """Sets the numbers on the documents, and leaves saving them to the caller."""
    if series.last_issued_on and day < series.last_issued_on:
        raise Refusal(
            "invalid_input",
            msg(
                "The series already has a document of %(day)s, so none can be dated earlier.",
                day=series.last_issued_on,
            ),
        )
    count, last = series.count_of(day), series.last_before(day)
    for sequence, document in enumerate(documents, last + 1):
        document.series, document.count, document.sequence = series, count, sequence
        document.number = series.spell(sequence, day)
    if documents:
        NumberSeries.objects.filter(pk=series.pk).update(
            last_number=last + len(documents), last_issued_on=day
        )
        series.last_number, series.last_issued_on = last + len(documents), day
