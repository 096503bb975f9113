"""Sending one e-mail. A worker that dies after the server took it sends it again, under the same Message-ID."""

import logging
from datetime import datetime, timedelta
from email.utils import formataddr, parseaddr
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F
from django.template.loader import render_to_string
from django.utils import translation

from taryfikator.billing.delivery.attachments import attachment_of
from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.documents.transfer_titles import transfer_title
from taryfikator.billing.ksef.printed_codes import held_back
from taryfikator.common.mail_server import NO_MAIL_SERVER, has_mail_server
from taryfikator.common.messages import msg

logger = logging.getLogger(__name__)

# The wait after each attempt. The first is also how long a worker has to finish.
WAITS = [timedelta(minutes=minutes) for minutes in (10, 30, 120, 360, 720, 10)]
FINAL_REFUSAL = 500


def send_email(delivery_id: int, now: datetime) -> None:
    due = Delivery.objects.filter(pk=delivery_id, state=Delivery.State.QUEUED, next_try_at__lte=now)
    delivery = due.select_related("customer", "document", "letter").first()
    if delivery is None:
        return
    row, customer = Delivery.objects.filter(pk=delivery_id), delivery.customer
    if not customer.by_email or held_back(now).filter(document__delivery=delivery_id).exists():
        due.update(state=Delivery.State.WAITING, attempts=0)
        return
    if delivery.attempts >= len(WAITS):
        due.update(state=Delivery.State.FAILED)
        return
    # Of two workers with the same task, only one moves the time.
    if not due.update(
        attempts=F("attempts") + 1, next_try_at=now + WAITS[delivery.attempts], address=customer.email
    ):
        return
    try:
        _message(delivery).send()
    except (OSError, ValueError) as error:
        logger.warning("Delivery %s failed: %r", delivery_id, error)
        row.update(error=msg("The message was not sent: %(reason)s", reason=str(error)[:300]))
        if _is_final(error) or delivery.attempts + 1 == len(WAITS):
            row.update(state=Delivery.State.FAILED)
    else:
        if has_mail_server():
            row.update(state=Delivery.State.EMAILED, sent_at=now, error="")
        else:
            # It was only written to a file, so it is still to be e-mailed or posted.
            row.update(state=Delivery.State.FAILED, error=NO_MAIL_SERVER)


def _is_final(error: Exception) -> bool:
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= FINAL_REFUSAL for code, _ in error.recipients.values())
    return isinstance(error, ValueError)


def _message(delivery: Delivery) -> EmailMessage:
    def one_line(text: object) -> str:
        return " ".join(str(text).split())

    seller, sender = delivery.item.seller, parseaddr(settings.DEFAULT_FROM_EMAIL)[1]
    # Mailboxes drop a message whose id they have seen, so one that a clerk sends again needs another.
    last_sent = f"{delivery.sent_at:.%Y%m%d%H%M%S}" if delivery.sent_at else ""
    message_id = f"<delivery.{delivery.pk}{last_sent}.{seller['nip']}@{sender.rpartition('@')[2]}>"
    with translation.override("pl"):
        context = {"document": delivery.document, "letter": delivery.letter, "seller": seller}
        context["transfer_title"] = delivery.document and transfer_title(delivery.document)
        message = EmailMessage(
            subject=one_line(f"{delivery.item} – {seller['name']}"),
            body=render_to_string("billing/delivery/email.txt", context),
            from_email=formataddr((one_line(seller["name"]), sender)),
            to=[delivery.customer.email],
            reply_to=[seller["email"]] if seller["email"] else [],
            headers={"Message-ID": message_id},
        )
    message.attach(*attachment_of(delivery), "application/pdf")
    return message
