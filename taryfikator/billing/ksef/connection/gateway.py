"""The only module that uses `ksef-client`. Its callers import it late, since loading the client is slow."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any, NamedTuple, TypeVar

from django.conf import settings
from django.utils.dateparse import parse_datetime
from django.views.decorators.debug import sensitive_variables
from ksef_client import KsefClient, KsefClientOptions
from ksef_client.config import KsefEnvironment
from ksef_client.exceptions import KsefHttpError
from ksef_client.models import FormCode
from ksef_client.services.auth import (
    build_auth_token_request_xml,
    build_ksef_token_auth_request,
    encrypt_ksef_token,
)
from ksef_client.services.verification_link import VerificationLinkService
from ksef_client.services.workflows import BatchSessionWorkflow, OnlineSessionWorkflow
from ksef_client.services.xades import sign_xades_enveloped
from ksef_client.utils.zip_utils import build_zip

from taryfikator.billing.ksef.connection.answers import (
    OPEN,
    SUCCESS,
    Answer,
    Declined,
    Forbidden,
    Halted,
    Progress,
    Unavailable,
)
from taryfikator.billing.ksef.connection.credentials import serial_of, unseal
from taryfikator.billing.ksef.connection.login_state import LoginState, recall, remember
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.common.messages import Message, msg

Result = TypeVar("Result")

FORM = FormCode(system_code="FA (3)", schema_version="1-0E", value="FA")
# The client derives from these the addresses that QR codes carry. They are printed, never called.
PRINTED = {"test": KsefEnvironment.TEST, "demo": KsefEnvironment.DEMO, "production": KsefEnvironment.PROD}
PAGE_SIZE, LONGEST_WAIT_SECONDS = 1000, 24 * 3600
# For each round. A log-in that takes longer is taken up by the next.
LOGIN_POLLS, POLL_SECONDS = 120, 1
BAD_REQUEST, EXPIRED, FORBIDDEN, NOT_FOUND, GONE, TOO_MANY = 400, 401, 403, 404, 410, 429


class Opened(NamedTuple):
    """A session that holds nothing until `upload` is called."""

    reference: str
    upload: Callable[[], object]


class Gateway:
    """Raises `Unavailable` or one of its narrower kinds, which never carry a secret."""

    def __init__(self, account: KsefAccount, client: KsefClient) -> None:
        self._account, self._client = account, client
        self._access, self._secrets = "", set[str]()

    @sensitive_variables()
    def log_in(self, *, polls: int | None = None) -> None:
        """Checking a certificate's revocation has no time limit, so a log-in is continued, not begun again."""
        account, auth = self._account, self._client.auth
        secret, state = unseal(account.login_key or account.token), recall(account)
        self._secrets |= {secret, *filter(None, state)}
        with self._halting():
            status = None
            if state.pending_token:
                with _unless_expired():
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
                        words=self._worded(status),
                    )
                )
            tokens = auth.redeem_token(state.pending_token)
        self._access = tokens.access_token.token
        self._secrets |= {self._access, tokens.refresh_token.token}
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
            key = self._public_key("KsefTokenEncryption")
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
        self._secrets.add(begun.authentication_token.token)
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
            self._secrets.add(refresh_token)
            with self._halting(), _unless_expired():
                self._access = self._client.auth.refresh_access_token(refresh_token).access_token.token
                self._secrets.add(self._access)
                return
        self.log_in()

    def open_batch(self, files: Mapping[str, bytes], *, offline: bool) -> Opened:
        workflow, archive = (
            BatchSessionWorkflow(self._client.sessions, self._client.http_client),
            build_zip(dict(files)),
        )
        session = self._call(
            lambda access_token: workflow.open_session(
                form_code=FORM,
                zip_bytes=archive,
                offline_mode=offline,
                access_token=access_token,
                **self._public_key("SymmetricKeyEncryption"),
            )
        )

        def upload() -> None:
            with self._translated(may_decline=False):
                session.upload_parts()

        return Opened(session.reference_number, upload)

    def open_technical_correction(self, content: bytes, *, replaces_hash: str) -> Opened:
        """KSeF takes one only in an interactive session."""
        workflow = OnlineSessionWorkflow(self._client.sessions)
        session = self._call(
            lambda access_token: workflow.open_session(
                form_code=FORM, access_token=access_token, **self._public_key("SymmetricKeyEncryption")
            )
        )
        return Opened(
            session.reference_number,
            lambda: self._call(
                workflow.send_invoice,
                session_reference_number=session.reference_number,
                invoice_xml=content,
                encryption_data=session.encryption_data,
                offline_mode=True,
                hash_of_corrected_invoice=replaces_hash,
            ),
        )

    def close(self, reference: str, *, interactive: bool) -> None:
        sessions = self._client.sessions
        self._call(sessions.close_online_session if interactive else sessions.close_batch_session, reference)

    def progress(self, reference: str) -> Progress:
        found = self._call(self._client.sessions.get_session_status, reference)
        pages = [page.reference_number for page in found.upo.pages] if found.upo else []
        return Progress(found.status.code, self._worded(found.status), pages)

    def answers(self, reference: str) -> Iterator[Answer]:
        ask, position = self._client.sessions.get_session_invoices, None
        while True:
            page = self._call(ask, reference, page_size=PAGE_SIZE, continuation_token=position)
            for one in page.invoices:
                more = one.status.extensions or {}
                yield Answer(
                    xml_hash=one.invoice_hash or "",
                    code=one.status.code,
                    words=self._worded(one.status),
                    number=one.ksef_number or more.get("originalKsefNumber") or "",
                    accepted_at=parse_datetime(one.acquisition_date or one.invoicing_date or ""),
                    original_session=more.get("originalSessionReferenceNumber") or "",
                )
            if not (position := page.continuation_token):
                return

    def session_receipt(self, reference: str, page: str) -> bytes:
        return self._call(self._client.sessions.get_session_upo, reference, page)

    def invoice_receipt(self, reference: str, number: str) -> bytes:
        return self._call(self._client.sessions.get_session_invoice_upo_by_ksef, reference, number)

    def _public_key(self, usage: str) -> dict[str, Any]:
        found = self._client.security.get_public_key_certificate(usage)
        return {"public_certificate": found.certificate, "public_key_id": found.public_key_id}

    @sensitive_variables()
    def _call(self, request: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
        if not self._access:
            self._renew_access()
        with self._translated():
            try:
                return request(*arguments, **options, access_token=self._access)
            except KsefHttpError as error:
                if error.status_code != EXPIRED:
                    raise
            self._renew_access()
            return request(*arguments, **options, access_token=self._access)

    @contextmanager
    def _halting(self) -> Iterator[None]:
        try:
            with self._translated(may_decline=False):
                yield
        except Unavailable as error:
            raise Halted(error.message, error.wait_seconds) from None

    @contextmanager
    def _translated(self, *, may_decline: bool = True) -> Iterator[None]:
        try:
            yield
        except KsefHttpError as error:
            status, asked = error.status_code, (error.retry_after_raw or "").strip()
            # The client cuts Retry-After to five minutes, but KSeF's hourly limits ask for more.
            wait = min(int(asked), LONGEST_WAIT_SECONDS) if asked.isdecimal() else error.retry_after
            if status == TOO_MANY:
                raise Halted(
                    msg("KSeF asked for a pause, since its limit of requests was reached."), wait
                ) from None
            if not status:
                raise Unavailable(
                    msg("KSeF cannot be reached: %(reason)s", reason=self._safe(error.message))
                ) from None
            text = msg(
                "KSeF answered %(code)s: %(words)s", code=status, words=self._safe(_explanation(error))
            )
            if may_decline and status == FORBIDDEN:
                raise Forbidden(self._with_missing_right(text, error.response_body), wait) from None
            is_final = may_decline and status in (BAD_REQUEST, NOT_FOUND, GONE)
            raise (Declined if is_final else Unavailable)(text, wait) from None
        # The client raises these for an unsafe upload address and a reply that it cannot read.
        except (RuntimeError, TimeoutError, ValueError, TypeError) as error:
            raise Unavailable(
                msg("The exchange with KSeF failed: %(reason)s", reason=self._safe(str(error)))
            ) from None

    def _with_missing_right(self, answer: Message, problem: Any) -> Message:
        match problem:
            case {"security": {"requiredAnyOfPermissions": [*rights]}} if rights:
                return msg(
                    "%(answer)s In KSeF, grant these credentials one of the rights: %(rights)s.",
                    answer=answer,
                    rights=self._safe(", ".join(map(str, rights))),
                )
            case {"reasonCode": str(code)} if code not in (
                "insufficient-resource-access",
                "missing-permissions",
            ):
                return answer
        return msg(
            "%(answer)s Sending needs the right InvoiceWrite. To read a session that other credentials opened, "
            "grant these ones the right Introspection (viewing the history of sessions) in KSeF.",
            answer=answer,
        )

    def _worded(self, status: Any) -> str:
        return self._safe(" ".join([status.description, *(status.details or ())]))

    def _safe(self, words: str) -> str:
        for secret in self._secrets:
            words = words.replace(secret, "…")
        return " ".join(words.replace("\x00", "").split())[:1000]


@contextmanager
def _unless_expired() -> Iterator[None]:
    """Leaves the block quietly if KSeF no longer honours the token that it used."""
    try:
        yield
    except KsefHttpError as error:
        if error.status_code not in (BAD_REQUEST, EXPIRED, FORBIDDEN, GONE):
            raise


def _explanation(error: KsefHttpError) -> str:
    """The sentences of any of the API's forms of an error."""

    def sentences(value: Any, wanted: bool = False) -> Iterator[str]:
        if isinstance(value, dict):
            for key, inner in value.items():
                yield from sentences(inner, key.lower().endswith(("description", "detail", "details")))
        elif isinstance(value, list):
            for inner in value:
                yield from sentences(inner, wanted)
        elif wanted and value:
            yield str(value)

    return " ".join(sentences(error.response_body)) or "–"


@contextmanager
def connect(account: KsefAccount) -> Iterator[Gateway]:
    with KsefClient(KsefClientOptions(base_url=settings.KSEF_SERVERS[account.environment])) as client:
        yield Gateway(account, client)


def _links(account: KsefAccount | None) -> VerificationLinkService:
    environment = account.environment if account else KsefAccount.Environment.PRODUCTION
    return VerificationLinkService(KsefClientOptions(base_url=PRINTED[environment].value))


def invoice_link(account: KsefAccount | None, *, nip: str, issued_on: date, xml_hash: str) -> str:
    """QR code I. With no account, it leads to production."""
    return _links(account).build_invoice_verification_url(nip, issued_on, xml_hash)


@sensitive_variables()
def certificate_link(account: KsefAccount, *, nip: str, xml_hash: str) -> str:
    """QR code II."""
    return _links(account).build_certificate_verification_url(
        seller_nip=nip,
        context_identifier_type="Nip",
        context_identifier_value=account.company.nip,
        certificate_serial=serial_of(account.offline_certificate),
        invoice_hash=xml_hash,
        private_key_pem=unseal(account.offline_key),
    )
