"""One round of a company's exchange with KSeF: collect the answers that are owed, then send what waits.

A session is recorded before its upload, so after a crash the next round asks KSeF what became of it.
"""

import logging
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from taryfikator.billing.documents.kinds import Kind
from taryfikator.billing.documents.models import Document, Line
from taryfikator.billing.ksef.connection.answers import Declined, Forbidden
from taryfikator.billing.ksef.models import UNFINISHED, KsefAccount, KsefSession, KsefSubmission
from taryfikator.billing.ksef.queue.receipts import Receipts
from taryfikator.billing.ksef.queue.results import collect, collect_earlier, pause_after, reject
from taryfikator.billing.ksef.xml.files import fix_xml
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message

if TYPE_CHECKING:
    from taryfikator.billing.ksef.connection.gateway import Gateway, Opened

logger = logging.getLogger(__name__)

State = KsefSubmission.State
# KSeF takes 10,000 in a session, and 60 sessions an hour.
MOST_IN_A_BATCH, WRITTEN_AT_ONCE = 5000, 500
LEASE = timedelta(minutes=10)
UNANSWERED = Q(state=State.SENT)
WITHOUT_RECEIPT = Q(state=State.ACCEPTED, receipt=None, imported=False)


def _not_after(field: str, now: datetime) -> Q:
    return Q(**{field: None}) | Q(**{f"{field}__lte": now})


def _answers_owed(now: datetime) -> Q:
    return UNANSWERED & _not_after("next_try_at", now)


def _receipts_owed(now: datetime) -> Q:
    return WITHOUT_RECEIPT & _not_after("session__receipt_retry_at", now)


def ready_accounts(now: datetime) -> QuerySet[KsefAccount]:
    return KsefAccount.objects.filter(
        _not_after("retry_at", now), _not_after("busy_until", now), enabled=True
    )


def due(account: KsefAccount, now: datetime) -> QuerySet[KsefSubmission]:
    """An invoice that must cite another's KSeF number is not due until that one has it."""
    advances = Line.objects.filter(
        document=OuterRef("document"), sets_off__kind=Kind.ADVANCE, sets_off__ksef__state__in=UNFINISHED
    )
    original = KsefSubmission.objects.filter(document=OuterRef("document__corrects"), state__in=UNFINISHED)
    return account.submissions.filter(
        _not_after("next_try_at", now),
        ~Exists(advances),
        ~Exists(original),
        state=State.WAITING,
        document__issued_on__lte=timezone.localdate(now),
    )


def has_work(account: KsefAccount, now: datetime) -> bool:
    owed = (account.submissions.filter(_answers_owed(now)), account.submissions.filter(_receipts_owed(now)))
    return any(rows.exists() for rows in (*owed, due(account, now)))


def exchange(account_id: int) -> None:
    """Does nothing while the account is off, pausing, or in another worker's hands."""
    from taryfikator.billing.ksef.connection.gateway import connect

    now, row = timezone.now(), KsefAccount.objects.filter(pk=account_id)
    if not ready_accounts(now).filter(pk=account_id).update(busy_until=now + LEASE):
        return
    account = row.select_related("company").get()
    try:
        with connect(account) as gateway:
            for _ in _steps(gateway, account):
                if not row.filter(enabled=True).update(busy_until=timezone.now() + LEASE):
                    break
    except Refusal as refusal:
        logger.warning("KSeF, company %s: %s", account.company.slug, refusal)
        asked = getattr(refusal, "wait_seconds", None)
        pause = timedelta(seconds=asked) if asked else pause_after(account.failures)
        row.update(error=refusal.message, failures=account.failures + 1, retry_at=timezone.now() + pause)
    else:
        row.update(error=_lasting_trouble(account) or "", failures=0, retry_at=None)
    finally:
        row.update(busy_until=None)


def _lasting_trouble(account: KsefAccount) -> Message | None:
    """What stops no sending, but somebody should know."""
    answers = account.submissions.filter(UNANSWERED).exclude(next_try_at=None)
    receipts = account.submissions.filter(WITHOUT_RECEIPT, session__receipt_retry_at__isnull=False)
    return (
        answers.values_list("reason", flat=True).first()
        or receipts.values_list("session__receipt_error", flat=True).first()
    )


def _steps(gateway: "Gateway", account: KsefAccount) -> Iterator[None]:
    def sessions_with(rows: Q) -> list[KsefSession]:
        return list(account.sessions.filter(pk__in=account.submissions.filter(rows).values("session")))

    # Before any request, so that consumers can have their offline PDFs during an outage.
    while _write_some(account):
        yield
    for session in sessions_with(_answers_owed(timezone.now())):
        collect_earlier(gateway, session)
        yield
    while sessions := _send_some(gateway, account):
        for session in sessions:
            collect(gateway, session)
        yield
    for session in sessions_with(_receipts_owed(timezone.now())):
        Receipts(gateway, session).attach_or_note()
        yield


def _write_some(account: KsefAccount) -> bool:
    unwritten = due(account, timezone.now()).filter(xml_hash="").order_by("pk")
    ids = list(unwritten.values_list("document", flat=True)[:WRITTEN_AT_ONCE])
    return bool(ids and fix_xml(list(Document.objects.filter(pk__in=ids))))


def _send_some(gateway: "Gateway", account: KsefAccount) -> list[KsefSession]:
    # An answer just collected may have freed a correction.
    _write_some(account)
    written = due(account, timezone.now()).exclude(xml_hash="").order_by("pk")
    ordinary, offline = written.filter(replaces_hash=""), _is_offline(timezone.localdate())
    sessions = []
    # Offline ones first: their deadline is nearer.
    for is_offline, rows in ((True, ordinary.filter(offline)), (False, ordinary.exclude(offline))):
        if files := dict(rows.values_list("pk", "xml")[:MOST_IN_A_BATCH]):
            opened = gateway.open_batch(
                {f"{pk}.xml": xml.encode() for pk, xml in files.items()}, offline=is_offline
            )
            sessions.append(_record(account, opened, list(files), offline=is_offline))
            opened.upload()
            gateway.close(opened.reference, interactive=False)
    if one := written.exclude(replaces_hash="").first():
        opened = gateway.open_technical_correction(one.xml.encode(), replaces_hash=one.replaces_hash)
        sessions.append(_record(account, opened, [one.pk], offline=True, interactive=True))
        try:
            opened.upload()
        except Forbidden:
            raise
        except Declined as declined:
            reject(sessions[-1].submissions.all(), declined.message)
        gateway.close(opened.reference, interactive=True)
    return sessions


def _is_offline(today: date) -> Q:
    return Q(handed_out=True) | Q(document__issued_on__lt=today)


@transaction.atomic
def _record(account: KsefAccount, opened: "Opened", ids: list[int], **mode: bool) -> KsefSession:
    session = account.sessions.create(reference=opened.reference, **mode)
    account.submissions.filter(pk__in=ids, state=State.WAITING).update(
        state=State.SENT, session=session, next_try_at=None
    )
    return session
