"""What KSeF adds to an invoice's PDF, and when that PDF may go to the buyer."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone

from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.payment_qr import qr_svg
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.xml.files import fix_xml
from taryfikator.billing.ksef.xml.sources import Source, without_rows

State = KsefSubmission.State
# The captions are prescribed.
OFFLINE, CERTIFICATE = "OFFLINE", "CERTYFIKAT"


class Marking(NamedTuple):
    """`edition` names the PDF among the document's stored ones. With None it is a preview, not to be stored."""

    edition: str | None
    submission: KsefSubmission | None = None


def can_sign(account: KsefAccount, now: datetime) -> bool:
    return bool(account.offline_expires_at and account.offline_expires_at > now)


def marking_of(document: Document) -> Marking:
    """Choosing the offline edition fixes the invoice's XML and its mode, for the buyer may now hold its hash."""
    if not document.is_issued:
        return Marking(None)
    row = KsefSubmission.objects.filter(document=document).select_related("account").defer("xml")
    submission = row.first()
    if submission and submission.number:
        return _numbered(submission)
    account = submission.account if submission else None
    if submission is None or account is None or submission.state == State.LEFT_OUT or not account.enabled:
        return Marking(_uncoded_edition(document, submission))
    if can_sign(account, timezone.now()):
        if not submission.xml_hash:
            fix_xml([document])
        row.filter(state__in=[State.WAITING, State.SENT]).exclude(xml_hash="").update(handed_out=True)
        submission = row.get()
        if submission.number:
            return _numbered(submission)
        if submission.handed_out:
            return Marking(f"{OFFLINE} {submission.xml_hash}{_tag(account)}", submission)
    return Marking(None, submission)


def markings_of(documents: Collection[Document]) -> dict[int, Marking]:
    """One query settles those that have their number, and those with nothing to do with KSeF."""
    rows = KsefSubmission.objects.filter(document__in=documents).select_related("account").defer("xml")
    submissions = {one.document_id: one for one in rows}

    def marking(document: Document) -> Marking:
        submission = submissions.get(document.pk)
        if submission is None and document.is_issued:
            return Marking(_uncoded_edition(document, None))
        return _numbered(submission) if submission and submission.number else marking_of(document)

    return {document.pk: marking(document) for document in documents}


def _tag(account: KsefAccount) -> str:
    """One file has the same hash in every environment, but other codes."""
    return f" {account.environment[:4]}"


def _numbered(submission: KsefSubmission) -> Marking:
    if submission.imported:
        return Marking(f"{submission.number} #{submission.imported_hash[:12]}#", submission)
    assert submission.account
    return Marking(submission.number + (_tag(submission.account) if submission.is_trial else ""), submission)


def _uncoded_edition(document: Document, submission: KsefSubmission | None) -> str:
    """Even with no codes, it may show a trial's mended parties, or the number of what it corrects."""
    original = None
    if document.corrects_id:
        original = KsefSubmission.objects.filter(document=document.corrects_id).defer("xml").first()
    for one in filter(None, (submission, original)):
        if one.account and one.is_trial and (one.number or one.parties):
            return _tag(one.account)
    return f" {original.number}" if original and original.imported else ""


def present_marking(document: Document, marking: Marking, source: Source | None = None) -> dict[str, Any]:
    source = source or without_rows([document])[0]
    shown = {
        "document": source.document,
        "original_ksef_number": source.original and source.original.ksef_number,
    }
    if (submission := marking.submission) is None:
        return shown
    if marking.edition is None:
        return shown | {"awaits_ksef": True}
    codes = [(qr_svg(link), link, caption) for link, caption in links_of(source.document, submission)]
    return shown | {"ksef": submission, "ksef_codes": codes}


def links_of(document: Document, submission: KsefSubmission) -> list[tuple[str, str]]:
    """Each QR code's address and caption."""
    from taryfikator.billing.ksef.connection.links import certificate_link, invoice_link

    assert document.issued_on
    # The other program may have rewritten the file, and a code with another hash leads nowhere.
    xml_hash = submission.imported_hash if submission.imported else submission.xml_hash
    if not xml_hash:
        return []
    account, named = submission.account, {"nip": document.seller["nip"], "xml_hash": xml_hash}
    links = [(invoice_link(account, issued_on=document.issued_on, **named), submission.number or OFFLINE)]
    if submission.number or account is None:
        return links
    return [*links, (certificate_link(account, **named), CERTIFICATE)]


def held_back(now: datetime) -> QuerySet[KsefSubmission]:
    """A business receives its invoice through KSeF, so its PDF waits for the number.

    A consumer's may go before, with both offline codes.
    """
    may_go_offline = Q(to_consumer=True, account__offline_expires_at__gt=now) & (
        Q(state__in=[State.WAITING, State.SENT]) & ~Q(xml_hash="")
    )
    return KsefSubmission.objects.unfinished().filter(account__enabled=True).exclude(may_go_offline)
