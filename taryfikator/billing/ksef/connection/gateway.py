"""The only module that uses `ksef-client`. Its callers import it late, since loading the client is slow."""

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
from ksef_client.services.verification_link import VerificationLinkService
from ksef_client.services.workflows import AuthCoordinator, BatchSessionWorkflow, OnlineSessionWorkflow
from ksef_client.utils.zip_utils import build_zip

from taryfikator.billing.ksef.connection.answers import Answer, Declined, Progress, Unavailable
from taryfikator.billing.ksef.connection.credentials import serial_of, unseal
from taryfikator.billing.ksef.models import KsefAccount
from taryfikator.common.messages import msg

Result = TypeVar("Result")

FORM = FormCode(system_code="FA (3)", schema_version="1-0E", value="FA")
# The client derives from these the addresses that QR codes carry. They are printed, never called.
PRINTED = {"test": KsefEnvironment.TEST, "demo": KsefEnvironment.DEMO, "production": KsefEnvironment.PROD}
PAGE_SIZE, LONGEST_WAIT_SECONDS = 1000, 24 * 3600
BAD_REQUEST, EXPIRED, FORBIDDEN, NOT_FOUND, GONE, TOO_MANY = 400, 401, 403, 404, 410, 429


class Opened(NamedTuple):
    """A session that holds nothing until `upload` is called."""

    reference: str
    upload: Callable[[], object]


class Gateway:
    """Raises `Unavailable`, or its narrower `Declined`, and neither ever carries a secret."""

    def __init__(self, account: KsefAccount, client: KsefClient) -> None:
        self._account, self._client = account, client
        self._access, self._secrets = "", set[str]()

    @sensitive_variables()
    def log_in(self) -> None:
        account, coordinator = self._account, AuthCoordinator(self._client.auth)
        context: dict[str, Any] = {
            "context_identifier_type": "nip",
            "context_identifier_value": account.company.nip,
            "poll_interval_seconds": 1,
        }
        secret = unseal(account.login_key or account.token)
        self._secrets.add(secret)
        with self._translated(may_decline=False):
            if account.login_key:
                result = coordinator.authenticate_with_xades(
                    subject_identifier_type="certificateSubject",
                    certificate_pem=account.login_certificate,
                    private_key_pem=secret,
                    **context,
                )
            else:
                key = self._public_key("KsefTokenEncryption")
                result = coordinator.authenticate_with_ksef_token(token=secret, **key, **context)
        self._access = result.access_token
        self._secrets |= {result.access_token, result.refresh_token, result.authentication_token}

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
            self.log_in()
        with self._translated():
            try:
                return request(*arguments, **options, access_token=self._access)
            except KsefHttpError as error:
                if error.status_code != EXPIRED:
                    raise
            self.log_in()
            return request(*arguments, **options, access_token=self._access)

    @contextmanager
    def _translated(self, *, may_decline: bool = True) -> Iterator[None]:
        try:
            yield
        except KsefHttpError as error:
            status, asked = error.status_code, (error.retry_after_raw or "").strip()
            # The client cuts Retry-After to five minutes, but KSeF's hourly limits ask for more.
            wait = min(int(asked), LONGEST_WAIT_SECONDS) if asked.isdecimal() else error.retry_after
            if status == TOO_MANY:
                raise Unavailable(
                    msg("KSeF asked for a pause, since its limit of requests was reached."), wait
                ) from None
            if not status:
                raise Unavailable(
                    msg("KSeF cannot be reached: %(reason)s", reason=self._safe(error.message))
                ) from None
            text = msg(
                "KSeF answered %(code)s: %(words)s", code=status, words=self._safe(_explanation(error))
            )
            is_final = may_decline and status in (BAD_REQUEST, FORBIDDEN, NOT_FOUND, GONE)
            raise (Declined if is_final else Unavailable)(text, wait) from None
        # The client raises these for a refused log-in, an unsafe upload address and a reply that it cannot read.
        except (RuntimeError, TimeoutError, ValueError, TypeError) as error:
            raise Unavailable(
                msg("The exchange with KSeF failed: %(reason)s", reason=self._safe(str(error)))
            ) from None

    def _worded(self, status: Any) -> str:
        return self._safe(" ".join([status.description, *(status.details or ())]))

    def _safe(self, words: str) -> str:
        for secret in self._secrets:
            words = words.replace(secret, "…")
        return " ".join(words.replace("\x00", "").split())[:1000]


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


def _links(account: KsefAccount) -> VerificationLinkService:
    return VerificationLinkService(KsefClientOptions(base_url=PRINTED[account.environment].value))


def invoice_link(account: KsefAccount, *, nip: str, issued_on: date, xml_hash: str) -> str:
    """QR code I."""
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
