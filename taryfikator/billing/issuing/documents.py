"""The one place where a draft becomes a document."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import Any

from django.db import transaction
from django.utils import timezone

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.drafts import drafts_among
from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.notices import set_notices
from taryfikator.billing.documents.snapshots import can_invoice
from taryfikator.billing.issuing.numbers import give_numbers, lock_series
from taryfikator.billing.ksef.queue.enrolment import enrol
from taryfikator.billing.ksef.xml.faults import faults_of
from taryfikator.billing.ledger.posting import post_documents, prepare_documents
from taryfikator.common.bulk import insert_rows, new, update_rows
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg
from taryfikator.common.periods import term_end

SET_AT_ISSUE = (
    "status",
    "series",
    "count",
    "sequence",
    "number",
    "issued_on",
    "issued_at",
    "due_on",
    "issued_by",
    "carried_over",
    "unpaid",
    "notices",
    "pay_to",
)


def check_seller(seller: dict[str, str]) -> None:
    if not can_invoice(seller):
        text = msg("%(name)s needs its NIP, address and bank account.", name=seller["name"])
        raise Refusal("invalid_input", text, "ksef_seller")


@transaction.atomic
def issue_documents(
    document_ids: Sequence[int],
    *,
    today: date,
    user: Any = None,
    wait: Callable[[], None] = lambda: None,
    checked_at: datetime | None = None,
) -> list[Document]:
    """Numbers those that are still drafts, in the order given, once `wait` has returned.

    They count as issued at `checked_at`, so that any later change of their data flags them.
    """
    drafts = drafts_among(document_ids).order_by("pk")
    by_id = {document.pk: document for document in drafts.select_for_update(no_key=True)}
    documents = [by_id[pk] for pk in document_ids if pk in by_id]

    now = checked_at or timezone.now()

    def series_of(document: Document) -> tuple[int, str]:
        return document.issuer_id, document.kind

    for document in documents:
        check_seller(document.seller)
    if faults := faults_of(documents):
        raise Refusal.of_all([fault for _, fault in faults])
    for document in documents:
        document.status, document.issued_by, document.issued_at = Document.Status.ISSUED, user, now
        document.issued_on, document.due_on = today, term_end(today, timedelta(days=document.payment_days))
    set_notices(documents, today)
    insert_rows([new(Delivery, customer_id=one.customer_id, document_id=one.pk) for one in documents])
    wait()
    for key, alike in groupby(sorted(documents, key=series_of), series_of):
        give_numbers(lock_series(*key), list(alike), today)
    prepare_documents(documents)
    update_rows(documents, SET_AT_ISSUE)
    post_documents(documents)
    enrol(documents)
    return documents
