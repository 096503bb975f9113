"""Whether e-mail leaves this installation, and a message to prove it."""

from smtplib import SMTPAuthenticationError, SMTPException, SMTPRecipientsRefused, SMTPSenderRefused
from ssl import SSLError

from django.conf import settings
from django.core.mail import send_mail
from django.utils.translation import gettext as _

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, join, msg

KEEPING_BACKENDS = ("filebased", "console", "dummy")
NO_MAIL_SERVER = msg("No mail server is set, so no e-mail leaves this installation.")


def has_mail_server() -> bool:
    return settings.EMAIL_BACKEND.split(".")[-2] not in KEEPING_BACKENDS


def send_test_message(*, address: str) -> None:
    if not has_mail_server():
        raise Refusal("wrong_state", NO_MAIL_SERVER)
    text = _("This is a test from Taryfikator. Invoices will reach your customers in the same way.")
    try:
        send_mail(_("A test message from Taryfikator"), text, None, [address])
    except (OSError, ValueError) as error:
        said = msg("The message was not sent: %(reason)s", reason=str(error)[:300])
        raise Refusal("not_sent", join([_advice(error), said])) from None


def _advice(error: Exception) -> Message:
    if isinstance(error, SMTPAuthenticationError):
        return msg("The server refused the login or the password in EMAIL_URL.")
    if isinstance(error, SMTPRecipientsRefused):
        return msg("The server refused this address.")
    if isinstance(error, SMTPSenderRefused | ValueError):
        return msg("Check the sender's address in EMAIL_FROM.")
    if isinstance(error, SMTPException | SSLError):
        return msg("Check the port and the kind of encryption in EMAIL_URL.")
    return msg("The server does not answer. Check its name and port in EMAIL_URL.")
