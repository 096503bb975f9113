"""Logging in to KSeF, and keeping the access that each request needs."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from django.views.decorators.debug import sensitive_variables
from ksef_client import KsefClient
from ksef_client.exceptions import KsefHttpError
from ksef_client.services.auth import (
    build_auth_token_request_xml,
    build_ksef_token_auth_request,
    encrypt_ksef_token,
)
from ksef_client.services.xades import sign_xades_enveloped

from taryfikator.billing.ksef.connection.answers import OPEN, SUCCESS, Halted
from taryfikator.billing.ksef.connection.credentials import unseal
from taryfikator.billing.ksef.connection.login_state import LoginState, recall, remember
from taryfikator.billing.ksef.connection.replies import EXPIRED, Replies, unless_expired
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.common.messages import msg

Result = TypeVar("Result")

# For each round. A log-in that takes longer is taken up by the next.
LOGIN_POLLS, POLL_SECONDS = 120, 1


class Login:
    def __init__(self, account: KsefAccount, client: KsefClient, replies: Replies) -> None:
        self._account, self._client, self._replies = account, client, replies
        self._access = ""

    @sensitive_variables()
    def call(self, request: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
        """Makes the request with an access token, which is renewed once if it has expired."""
        if not self._access:
            self._renew_access()
        with self._replies.translated():
            try:
                return request(*arguments, **options, access_token=self._access)
            except KsefHttpError as error:
                if error.status_code != EXPIRED:
                    raise
            self._renew_access()
            return request(*arguments, **options, access_token=self._access)

    @sensitive_variables()
    def log_in(self, *, polls: int | None = None) -> None:
        """Checking a certificate's revocation has no time limit, so a log-in is continued, not begun again."""
        account, auth = self._account, self._client.auth
        secret, state = unseal(account.login_key or account.token), recall(account)
        self._replies.secrets |= {secret, *filter(None, state)}
        with self._replies.halting():
            status = None
            if state.pending_token:
                with unless_expired():
                    status = self._await_login(state, polls)
            if status is None:
                state = self._begin_login(secret)
                remember(account, state)
                status = self._await_login(state, polls)
            if status.code == OPEN:
                raise Halted(msg("KSeF is still checking the credentials. The log-in will be continued."), 60)
            # Its tokens are given out once, so this log-in is spent whatever follows.
            remember(account, LoginState())
            if status.code != SUCCESS:
                raise Halted(
                    msg(
                        "KSeF refused the log-in: %(code)s %(words)s",
                        code=status.code,
                        words=self._replies.worded(status),
                    )
                )
            tokens = auth.redeem_token(state.pending_token)
        self._access = tokens.access_token.token
        self._replies.secrets |= {self._access, tokens.refresh_token.token}
        remember(account, LoginState(tokens.refresh_token.token))

    @sensitive_variables()
    def _begin_login(self, secret: str) -> LoginState:
        account, auth = self._account, self._client.auth
        challenge = auth.get_challenge()
        context: dict[str, Any] = {
            "challenge": challenge.challenge,
            "context_identifier_type": "nip",
            "context_identifier_value": account.company.nip,
        }
        if account.login_key:
            request = build_auth_token_request_xml(**context)
            begun = auth.submit_xades_auth_request(
                sign_xades_enveloped(request, account.login_certificate, secret)
            )
        else:
            key = public_key(self._client, "KsefTokenEncryption")
            encrypted = encrypt_ksef_token(
                public_certificate=key["public_certificate"],
                token=secret,
                timestamp_ms=challenge.timestamp_ms,
            )
            begun = auth.submit_ksef_token_auth(
                build_ksef_token_auth_request(
                    encrypted_token_base64=encrypted, public_key_id=key["public_key_id"], **context
                )
            )
        if begun is None:
            raise ValueError("empty reply")
        self._replies.secrets.add(begun.authentication_token.token)
        return LoginState("", begun.reference_number, begun.authentication_token.token)

    @sensitive_variables()
    def _await_login(self, state: LoginState, polls: int | None) -> Any:
        for poll in range(polls or LOGIN_POLLS):
            if poll:
                time.sleep(POLL_SECONDS)
            status = self._client.auth.get_auth_status(state.pending_reference, state.pending_token).status
            if status.code != OPEN:
                break
        return status

    @sensitive_variables()
    def _renew_access(self) -> None:
        if refresh_token := recall(self._account).refresh_token:
            self._replies.secrets.add(refresh_token)
            with self._replies.halting(), unless_expired():
                self._access = self._client.auth.refresh_access_token(refresh_token).access_token.token
                self._replies.secrets.add(self._access)
                return
        self.log_in()


def public_key(client: KsefClient, usage: str) -> dict[str, Any]:
    found = client.security.get_public_key_certificate(usage)
    return {"public_certificate": found.certificate, "public_key_id": found.public_key_id}
