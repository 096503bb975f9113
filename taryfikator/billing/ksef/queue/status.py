"""Where a document stands with KSeF, for its page."""

from typing import Any

from django.utils import timezone

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.billing.ksef.queue.enrolment import why_not_sent
from taryfikator.billing.ksef.xml.files import why_no_xml_yet
from taryfikator.billing.ksef.xml.sources import load_sources, why_no_xml


def standing_of(document: Document) -> dict[str, Any]:
    [source] = load_sources([document])
    account, submission = KsefAccount.objects.filter(company=document.issuer_id).first(), source.submission
    is_unfinished = submission is not None and submission.is_unfinished
    deadline = submission.deadline if submission and is_unfinished else None
    return {
        "account": account,
        "submission": submission,
        "buyer": source.document.buyer,
        "why_not_sent": None if submission else why_not_sent(source, account),
        "waits_for": is_unfinished and why_no_xml_yet(source),
        "deadline": deadline,
        "is_overdue": deadline and deadline < timezone.localdate(),
        "has_xml": document.is_issued and not (why_no_xml(document) or source.awaited),
        "pdfs": list(document.pdfs.order_by("pk")),
        "trial_environments": [KsefAccount.Environment.TEST, KsefAccount.Environment.DEMO],
    }
