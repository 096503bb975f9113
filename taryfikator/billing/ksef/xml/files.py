"""An issued invoice's XML. Once KSeF or a QR code has seen its hash, it is kept byte for byte."""

import hashlib
from base64 import b64encode
from collections.abc import Sequence

from django.db import transaction

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.ksef.xml.faults import checked_xml
from taryfikator.billing.ksef.xml.sources import Source, load_sources, why_no_xml
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg


def hash_of(xml: str) -> str:
    return b64encode(hashlib.sha256(xml.encode()).digest()).decode()


def why_no_xml_yet(source: Source) -> Message | None:
    awaited = source.awaited
    return msg("It waits for the KSeF number of %(number)s.", number=awaited.number) if awaited else None


def xml_of(source: Source) -> str:
    if source.submission and source.submission.xml:
        return source.submission.xml
    if reason := why_no_xml(source.document) or why_no_xml_yet(source):
        raise Refusal("not_allowed", reason)
    return checked_xml(source)


def fix_xml(documents: Sequence[Document]) -> int:
    """Stores it for those that await no other invoice. One that fails the checks is rejected. Counts both."""
    changes: dict[int, dict[str, object]] = {}
    for source in load_sources(documents):
        if source.awaited is None:
            try:
                xml = xml_of(source)
                changes[source.document.pk] = {"xml": xml, "xml_hash": hash_of(xml), "reason": ""}
            except Refusal as refusal:
                changes[source.document.pk] = {
                    "state": KsefSubmission.State.REJECTED,
                    "reason": refusal.message,
                }
    unfixed = KsefSubmission.objects.filter(state=KsefSubmission.State.WAITING, xml_hash="")
    with transaction.atomic():
        return sum(unfixed.filter(document=pk).update(**change) for pk, change in changes.items())
