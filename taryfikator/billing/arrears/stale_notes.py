"""Interest notes that later facts have made wrong: finding, flagging and correcting them."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet

from taryfikator.billing.arrears.interest import Accrual, Delays, standing_charges, sum_interest
from taryfikator.billing.arrears.models import InterestCharge, StaleNote
from taryfikator.billing.arrears.notes import bill_of
from taryfikator.billing.corrections.drafting import correct_one_off
from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document
from taryfikator.billing.issuing.documents import issue_documents
from taryfikator.billing.issuing.numbers import lock_series
from taryfikator.billing.ledger.allocating import lock_accounts
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.bulk import among
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import Period
from taryfikator.tariffs.catalogue import StoredCatalogue


class WrongNote(NamedTuple):
    """`accruals` are what its own days give now."""

    note: Document
    charged: Decimal
    accruals: list[Accrual]

    @property
    def due(self) -> Decimal:
        return sum_interest(self.accruals)


def wrong_notes(customer_ids: Collection[int]) -> list[WrongNote]:
    return list(_wrong(standing_charges().filter(entry__customer__in=among(customer_ids))))


def _wrong(charges: QuerySet[InterestCharge]) -> Iterator[WrongNote]:
    rows: list[Any] = list(charges.select_related("note").order_by("note", "pk"))
    if not rows:
        return
    debts = LedgerEntry.objects.filter(pk__in=among(one.entry_id for one in rows))
    delays = Delays(debts, StoredCatalogue().figures)
    for (note, charged), own in groupby(rows, lambda one: (one.note, one.charged)):
        # With a rate missing, nothing can be said of the note, and a payment must still be booked.
        with suppress(Refusal):
            accruals = [
                accrual
                for one in own
                for accrual in delays.accruals(one.entry_id, Period(one.first_day, one.last_day))
            ]
            if sum_interest(accruals) != charged:
                yield WrongNote(note, charged, accruals)


def flag_notes(customer_ids: Collection[int], **signal: Any) -> None:
    """The caller holds the customers' locks."""
    wrong = wrong_notes(customer_ids)
    StaleNote.objects.filter(note__customer__in=among(customer_ids)).delete()
    StaleNote.objects.bulk_create(StaleNote(note=one.note, charged=one.charged, due=one.due) for one in wrong)


@transaction.atomic
def correct_interest_note(*, note: Document, today: date, user: Any = None) -> Document:
    """Issues a corrective note for the difference. At zero, the note's days are free for another."""
    # In the order in which issuing takes these locks.
    list(Document.objects.filter(pk=note.pk).select_for_update(no_key=True).values_list("pk"))
    lock_series(note.issuer_id, Kind.CORRECTIVE_NOTE)
    lock_accounts([note.customer_id])
    wrong = next(_wrong(standing_charges().filter(note=note)), None)
    if wrong is None:
        raise Refusal("invalid_input", msg("This would change nothing."), "unchanged")
    draft = correct_one_off(
        original=note,
        reason=msg("The interest was worked out again"),
        bill=bill_of(wrong.accruals) if wrong.due else None,
    )
    return issue_documents([draft.pk], today=today, user=user)[0]
