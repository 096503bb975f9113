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
    Forbidden,
    Halted,
    Unavailable,
)
from taryfikator.billing.ksef.models import KsefSession, KsefSubmission
from taryfikator.billing.ksef.queue.receipts import Receipts
from taryfikator.common.messages import Message, msg

if TYPE_CHECKING:
    from taryfikator.billing.ksef.connection.gateway import Gateway

State = KsefSubmission.State
LONGEST_PAUSE_MINUTES = 30
# KSeF itself gives up on a session only after twelve hours, which could cost the day's deadline.
MOST_TRIES, LONGEST_PROCESSING = 4, timedelta(hours=12)


def pause_after(failures: int) -> timedelta:
    return timedelta(minutes=min(2 ** min(failures, 10), LONGEST_PAUSE_MINUTES))


def collect_earlier(gateway: "Gateway", session: KsefSession) -> None:
    """A session of an earlier round that keeps failing holds up nothing else, and in the end is given up."""
    try:
        collect(gateway, session)
    except Halted:
        raise
    except Unavailable as error:
        sent = session.submissions.filter(state=State.SENT)
        if _attempts(sent) + 1 < MOST_TRIES:
            _pause(sent, error.message)
        else:
            _give_up(session, error.message)


def collect(gateway: "Gateway", session: KsefSession) -> None:
    sent = session.submissions.filter(state=State.SENT)
    try:
        progress = gateway.progress(session.reference)
        if progress.code == OPEN:
            # Its worker died. KSeF closes the session if the upload was whole, and declines if it was not.
            gateway.close(session.reference, interactive=session.interactive)
            progress = gateway.progress(session.reference)
        found = list(gateway.answers(session.reference)) if progress.code in ANSWERED else None
    except Declined as declined:
        _give_up(session, declined.message)
        return
    if found is None:
        if progress.code > SUCCESS or session.opened_at < timezone.now() - LONGEST_PROCESSING:
            _give_up(session, _said(progress.code, progress.words))
        return

    answers = {answer.xml_hash: answer for answer in found}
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
        receipts, own = Receipts(gateway, original), set(original.unanswered_hashes)
        for row, answer in rows:
            if answer.xml_hash in own:
                # We sent this very file to that session, so no receipt is needed to tell.
                _accept(row, number=answer.number, session=original)
            else:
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
        # A missing right says nothing against the invoice, and a receipt may be late.
        if isinstance(declined, Forbidden) or _attempts(row) + 1 < MOST_TRIES:
            _pause(row, text)
        else:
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
    _pause(rows, reason, state=State.WAITING)


@transaction.atomic
def _give_up(session: KsefSession, reason: Message) -> None:
    sent = session.submissions.filter(state=State.SENT)
    session.unanswered_hashes = sorted({*session.unanswered_hashes, *sent.values_list("xml_hash", flat=True)})
    session.save(update_fields=["unanswered_hashes"])
    _queue_again(sent, reason)


def _pause(rows: QuerySet[KsefSubmission], reason: Message, **more: Any) -> None:
    next_try_at = timezone.now() + pause_after(_attempts(rows))
    rows.update(reason=reason, attempts=F("attempts") + 1, next_try_at=next_try_at, **more)


def _attempts(rows: QuerySet[KsefSubmission]) -> int:
    return rows.aggregate(most=Max("attempts"))["most"] or 0
