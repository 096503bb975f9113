"""Links for setting a forgotten password."""

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.cache import cache
from django.urls import reverse

from taryfikator.common.messages import msg
from taryfikator.customers.logins.access import customer_logins, login_named
from taryfikator.customers.logins.mail import send_link

SECONDS_BETWEEN_LINKS = 300


def send_reset_link(address: str, site: str) -> None:
    login = login_named(address)
    if login and login.email and cache.add(f"password-link:{login.pk}", True, SECONDS_BETWEEN_LINKS):
        path = reverse("portal:set_password", args=[login.pk, default_token_generator.make_token(login)])
        context = {"link": site + path, "hours": settings.PASSWORD_RESET_TIMEOUT // 3600}
        send_link(login.email, msg("A new password for the customer portal"), "password", context)


def login_to_reset(pk: int, token: str) -> User | None:
    login = customer_logins().filter(pk=pk).first()
    return login if default_token_generator.check_token(login, token) else None
