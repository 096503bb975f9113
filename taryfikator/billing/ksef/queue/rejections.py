"""The ways out of a rejection."""

from django.db import transaction

from taryfikator.billing.documents.parties import as_it_is_now
from taryfikator.billing.documents.snapshots import buyer_of, seller_of
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.ksef.xml.faults import checked_xml
from taryfikator.billing.ksef.xml.files import hash_of
from taryfikator.billing.ksef.xml.sources import is_consumer, load_sources
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg

State = KsefSubmission.State


def _rejected(submission: KsefSubmission) -> KsefSubmission:
    submission = KsefSubmission.objects.select_for_update(no_key=True).get(pk=submission.pk)
    if submission.state != State.REJECTED:
        raise Refusal("not_allowed", msg("This can be done only with an invoice that KSeF rejected."))
    return submission


@transaction.atomic
def send_again(submission: KsefSubmission, *, with_current_parties: bool = False) -> None:
    """Writes the XML anew. Amounts never change; the parties may, as a rejected invoice was never issued in law."""
    submission = _rejected(submission)
    document = submission.document
    if with_current_parties:
        if submission.handed_out:
            text = msg(
                "Its offline PDF was handed out, so its content cannot change. "
                "Leave it out of KSeF, correct it to zero, and issue a new invoice."
            )
            raise Refusal("not_allowed", text)
        # The account printed on it is where the ledger expects the money.
        seller = seller_of(document.issuer) | {"bank_account": document.seller["bank_account"]}
        submission.parties = {"seller": seller, "buyer": buyer_of(document.customer)}
        if document.recipient:
            submission.parties["recipient"] = as_it_is_now(document.recipient)
        submission.save(update_fields=["parties"])
    [source] = load_sources([document])
    xml = checked_xml(source)
    was_sent_offline = submission.session and submission.session.offline
    if submission.handed_out and was_sent_offline and hash_of(xml) != submission.xml_hash:
        # It leads the QR code that the buyer holds to the new file.
        submission.replaces_hash = submission.replaces_hash or submission.xml_hash
    submission.xml, submission.xml_hash = xml, hash_of(xml)
    submission.to_consumer = is_consumer(source.document.buyer)
    submission.state, submission.reason, submission.attempts = State.WAITING, "", 0
    submission.save()


@transaction.atomic
def leave_out(submission: KsefSubmission, *, reason: Message) -> None:
    """Gives up on a rejected invoice. Its corrections stay out with it."""
    submission = _rejected(submission)
    submission.state, submission.reason = State.LEFT_OUT, reason
    submission.save()
    KsefSubmission.objects.filter(document__corrects=submission.document_id, state=State.WAITING).update(
        state=State.LEFT_OUT, reason=msg("The invoice that it corrects was left out of KSeF.")
    )
