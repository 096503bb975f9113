"""Asking KSeF what became of a session, and recording it. Any step may be repeated."""

from collections import defaultdict
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.models import F, Max, QuerySet
from django.utils import timezone

from taryfikator.billing.ksef.connection.answers import (
    ANSWERED,
    DUPLICATE,
    OPEN,
    SUCCESS,
    WORTH_REPEATING,
    Answer,
    Declined,
)
from taryfikator.billing.ksef.models import KsefSession, KsefSubmission
from taryfikator.billing.ksef.queue.receipts import Receipts
from taryfikator.common.messages import Message, msg

if TYPE_CHECKING:
    from taryfikator.billing.ksef.connection.gateway import Gateway

State = KsefSubmission.State
LONGEST_PAUSE_MINUTES = 30


def pause_after(failures: int) -> timedelta:
    return timedelta(minutes=min(2 ** min(failures, 10), LONGEST_PAUSE_MINUTES))


def collect(gateway: "Gateway", session: KsefSession) -> None:
    sent = session.submissions.filter(state=State.SENT)
    try:
        progress = gateway.progress(session.reference)
        if progress.code == OPEN:
            # Its worker died. KSeF closes the session if the upload was whole, and declines if it was not.
            gateway.close(session.reference, interactive=session.interactive)
            progress = gateway.progress(session.reference)
    except Declined as declined:
        _queue_again(sent, declined.message)
        return
    if progress.code < SUCCESS:
        return
    if progress.code not in ANSWERED:
        _queue_again(sent, _said(progress.code, progress.words))
        return

    answers = {answer.xml_hash: answer for answer in gateway.answers(session.reference)}
    duplicates, repeated = defaultdict(list), defaultdict(list)
    with transaction.atomic():
        for pk, xml_hash in list(sent.values_list("pk", "xml_hash")):
            answer, row = answers.get(xml_hash), sent.filter(pk=pk)
            if answer is None:
                repeated[0, ""].append(pk)
            elif answer.code == SUCCESS and answer.number:
                _accept(row, number=answer.number, accepted_at=answer.accepted_at)
            elif answer.code == DUPLICATE and answer.number and answer.original_session:
                duplicates[answer.original_session].append((row, answer))
            elif answer.code in WORTH_REPEATING:
                repeated[answer.code, answer.words].append(pk)
            elif answer.code > SUCCESS:
                reject(row, _said(answer.code, answer.words))
        for (code, words), ids in repeated.items():
            reason = _said(code, words) if code else msg("KSeF's answer did not mention this invoice.")
            _queue_again(sent.filter(pk__in=ids), reason)
    for reference, rows in duplicates.items():
        original, _ = KsefSession.objects.get_or_create(
            reference=reference, defaults={"account": session.account}
        )
        receipts = Receipts(gateway, original)
        for row, answer in rows:
            _settle_duplicate(row, answer, receipts)


def _settle_duplicate(row: QuerySet[KsefSubmission], answer: Answer, receipts: Receipts) -> None:
    """KSeF matches only the NIP, kind and number. The receipt tells whether it holds this very file."""
    try:
        proof = receipts.proof_of(answer.number)
    except Declined as declined:
        text = msg(
            "KSeF already holds an invoice with this number, %(number)s, and did not show its receipt. %(reason)s",
            number=answer.number,
            reason=declined.message,
        )
        reject(row, text)
        return
    if proof.xml_hash == answer.xml_hash:
        found = {"accepted_at": proof.accepted_at, "receipt": proof.receipt, "session": receipts.session}
        _accept(row, number=answer.number, **found)
    else:
        reject(
            row,
            msg("KSeF already holds a different invoice with this number: %(number)s.", number=answer.number),
        )


def _said(code: int, words: str) -> Message:
    return msg("KSeF answered %(code)s: %(words)s", code=code, words=words)


def _accept(row: QuerySet[KsefSubmission], **found: Any) -> None:
    row.update(state=State.ACCEPTED, reason="", next_try_at=None, **found)


def reject(rows: QuerySet[KsefSubmission], reason: Message) -> None:
    rows.update(state=State.REJECTED, reason=reason, next_try_at=None)


def _queue_again(rows: QuerySet[KsefSubmission], reason: Message) -> None:
    """Safe even if KSeF did take them: it would then answer that they are duplicates."""
    next_try_at = timezone.now() + pause_after(rows.aggregate(most=Max("attempts"))["most"] or 0)
    rows.update(state=State.WAITING, reason=reason, attempts=F("attempts") + 1, next_try_at=next_try_at)
