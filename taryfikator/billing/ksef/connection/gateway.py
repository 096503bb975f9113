"""Sessions with KSeF: sending invoices, and fetching the answers. Import it late, since loading the client is slow."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from django.conf import settings
from django.utils.dateparse import parse_datetime
from ksef_client import KsefClient, KsefClientOptions
from ksef_client.models import FormCode
from ksef_client.services.workflows import BatchSessionWorkflow, OnlineSessionWorkflow
from ksef_client.utils.zip_utils import build_zip

from taryfikator.billing.ksef.connection.answers import Answer, Progress
from taryfikator.billing.ksef.connection.login import Login, public_key
from taryfikator.billing.ksef.connection.replies import Replies
from taryfikator.billing.ksef.models import KsefAccount

FORM = FormCode(system_code="FA (3)", schema_version="1-0E", value="FA")
PAGE_SIZE = 1000


class Opened(NamedTuple):
    """A session that holds nothing until `upload` is called."""

    reference: str
    upload: Callable[[], object]


class Gateway:
    """Raises `Unavailable` or one of its narrower kinds, which never carry a secret."""

    def __init__(self, account: KsefAccount, client: KsefClient) -> None:
        self._client, self._replies = client, Replies()
        self._login = Login(account, client, self._replies)

    def log_in(self, *, polls: int | None = None) -> None:
        self._login.log_in(polls=polls)

    def open_batch(self, files: Mapping[str, bytes], *, offline: bool) -> Opened:
        workflow, archive = (
            BatchSessionWorkflow(self._client.sessions, self._client.http_client),
            build_zip(dict(files)),
        )
        session = self._login.call(
            lambda access_token: workflow.open_session(
                form_code=FORM,
                zip_bytes=archive,
                offline_mode=offline,
                access_token=access_token,
                **public_key(self._client, "SymmetricKeyEncryption"),
            )
        )

        def upload() -> None:
            with self._replies.translated(may_decline=False):
                session.upload_parts()

        return Opened(session.reference_number, upload)

    def open_technical_correction(self, content: bytes, *, replaces_hash: str) -> Opened:
        """KSeF takes one only in an interactive session."""
        workflow = OnlineSessionWorkflow(self._client.sessions)
        session = self._login.call(
            lambda access_token: workflow.open_session(
                form_code=FORM,
                access_token=access_token,
                **public_key(self._client, "SymmetricKeyEncryption"),
            )
        )
        return Opened(
            session.reference_number,
            lambda: self._login.call(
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
        self._login.call(
            sessions.close_online_session if interactive else sessions.close_batch_session, reference
        )

    def progress(self, reference: str) -> Progress:
        found = self._login.call(self._client.sessions.get_session_status, reference)
        pages = [page.reference_number for page in found.upo.pages] if found.upo else []
        return Progress(found.status.code, self._replies.worded(found.status), pages)

    def answers(self, reference: str) -> Iterator[Answer]:
        ask, position = self._client.sessions.get_session_invoices, None
        while True:
            page = self._login.call(ask, reference, page_size=PAGE_SIZE, continuation_token=position)
            for one in page.invoices:
                more = one.status.extensions or {}
                yield Answer(
                    xml_hash=one.invoice_hash or "",
                    code=one.status.code,
                    words=self._replies.worded(one.status),
                    number=one.ksef_number or more.get("originalKsefNumber") or "",
                    accepted_at=parse_datetime(one.acquisition_date or one.invoicing_date or ""),
                    original_session=more.get("originalSessionReferenceNumber") or "",
                )
            if not (position := page.continuation_token):
                return

    def session_receipt(self, reference: str, page: str) -> bytes:
        return self._login.call(self._client.sessions.get_session_upo, reference, page)

    def invoice_receipt(self, reference: str, number: str) -> bytes:
        return self._login.call(self._client.sessions.get_session_invoice_upo_by_ksef, reference, number)


@contextmanager
def connect(account: KsefAccount) -> Iterator[Gateway]:
    with KsefClient(KsefClientOptions(base_url=settings.KSEF_SERVERS[account.environment])) as client:
        yield Gateway(account, client)
