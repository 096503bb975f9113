from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils import translation

from taryfikator.common.messages import Message
from taryfikator.common.translation import show


def site_of(request: HttpRequest) -> str:
    """Where links in e-mails lead. Django has checked the request's host against `ALLOWED_HOSTS`."""
    return settings.SITE_URL or f"{request.scheme}://{request.get_host()}"


def send_link(address: str, subject: Message, template: str, context: dict[str, Any]) -> None:
    with translation.override("pl"):
        send_mail(show(subject), render_to_string(f"portal/mail/{template}.txt", context), None, [address])
