"""Making, revoking and recognising tokens."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from taryfikator.common.api.models import ApiToken

# It lets a person, or a scanner of leaked secrets, tell what the text is.
PREFIX = "tfk_"
# Noting every use would make each read wait for SQLite's write lock.
USE_NOTED_EVERY = timedelta(minutes=1)


def digest_of(secret: bytes) -> str:
    """256 random bits cannot be guessed, so a fast hash is enough."""
    return hashlib.sha256(secret).hexdigest()


def make_token(*, user: Any, name: str, made_by: Any = None) -> str:
    secret = PREFIX + secrets.token_urlsafe(32)
    ApiToken.objects.create(
        user=user, name=name, made_by=made_by, beginning=secret[:10], digest=digest_of(secret.encode())
    )
    return secret


def revoke_tokens(tokens: QuerySet[ApiToken], *, user: Any = None) -> int:
    return tokens.filter(revoked_at=None).update(revoked_at=timezone.now(), revoked_by=user)


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, ApiToken] | None:
        scheme, _space, secret = get_authorization_header(request).partition(b" ")
        if scheme.lower() != b"bearer":
            return None
        alive = ApiToken.objects.filter(revoked_at=None, user__is_active=True).select_related("user")
        token = alive.filter(digest=digest_of(secret.strip())).first()
        if token is None:
            raise AuthenticationFailed(_("The token is unknown or revoked, or its user is blocked."))
        now = timezone.now()
        if token.last_used_at is None or now - token.last_used_at > USE_NOTED_EVERY:
            ApiToken.objects.filter(pk=token.pk).update(last_used_at=now)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
