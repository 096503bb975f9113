"""Which issued documents go to KSeF, and why the others do not."""

from collections.abc import Sequence

from taryfikator.billing.documents.kinds import INVOICES
from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.models import KsefAccount, KsefSubmission
from taryfikator.billing.ksef.xml.sources import TO_BUSINESSES, Source, is_consumer, why_no_xml, without_rows
from taryfikator.common.messages import Message, msg

AT_ONCE = 1000


def why_not_sent(source: Source, account: KsefAccount | None) -> Message | None:
    document, first = source.document, source.original and source.original.submission
    if reason := why_no_xml(document):
        return reason
    if account is None or not account.enabled:
        return msg("Sending to KSeF is switched off for this company.")
    if first:
        is_left_out = first.state == KsefSubmission.State.LEFT_OUT
        return msg("The invoice that it corrects was left out of KSeF.") if is_left_out else None
    if document.issued_on and document.issued_on < account.since:
        return msg("It was issued before %(day)s, when sending to KSeF began.", day=account.since)
    if is_consumer(document.buyer) and not account.consumers:
        return msg("The buyer is a consumer, and this company sends only invoices to businesses.")
    return None


def enrol(documents: Sequence[Document]) -> None:
    """Queues those that belong in KSeF. With sending off, this is one query."""
    enabled = KsefAccount.objects.filter(enabled=True, company__in={one.issuer_id for one in documents})
    accounts = {account.company_id: account for account in enabled}
    if not accounts:
        return
    sources = without_rows(one for one in documents if one.issuer_id in accounts)
    submissions = [
        KsefSubmission(
            document_id=one.document.pk, account=account, to_consumer=is_consumer(one.document.buyer)
        )
        for one in sources
        if why_not_sent(one, account := accounts[one.document.issuer_id]) is None
    ]
    KsefSubmission.objects.bulk_create(submissions, ignore_conflicts=True)


def catch_up(account: KsefAccount) -> None:
    """Queues what was issued while sending was off."""
    missed = Document.objects.filter(
        issuer=account.company_id, issued_on__gte=account.since, kind__in=INVOICES, ksef=None
    ).order_by("pk")
    others = missed.filter(corrects=None)
    if not account.consumers:
        others = others.filter(TO_BUSINESSES)
    # Corrections come last, since they follow their originals.
    for some in (others, missed.exclude(corrects=None)):
        ids = list(some.values_list("pk", flat=True))
        for first in range(0, len(ids), AT_ONCE):
            enrol(list(Document.objects.filter(pk__in=ids[first : first + AT_ONCE]).order_by("pk")))
