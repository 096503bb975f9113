"""Fetching and reading UPOs, KSeF's proofs of acceptance."""

from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.dateparse import parse_datetime
from lxml import etree

from taryfikator.billing.ksef.connection.answers import Declined, Forbidden, Halted, Unavailable
from taryfikator.billing.ksef.models import KsefReceipt, KsefSession, KsefSubmission
from taryfikator.common.messages import msg

if TYPE_CHECKING:
    from taryfikator.billing.ksef.connection.gateway import Gateway


PAUSE_FOR_A_RECEIPT = timedelta(minutes=30)


class Proof(NamedTuple):
    xml_hash: str
    accepted_at: datetime | None
    receipt: KsefReceipt


def _read(receipt: KsefReceipt) -> dict[str, Proof]:
    try:
        root = etree.fromstring(
            bytes(receipt.content), etree.XMLParser(resolve_entities=False, no_network=True)
        )
        proofs = {
            one.findtext("{*}NumerKSeFDokumentu"): Proof(
                one.findtext("{*}SkrotDokumentu"),
                parse_datetime(one.findtext("{*}DataNadaniaNumeruKSeF") or ""),
                receipt,
            )
            for one in root.iterfind("{*}Dokument")
        }
    except (etree.XMLSyntaxError, ValueError):
        proofs = {}
    if not proofs:
        raise Unavailable(msg("KSeF sent a receipt that cannot be read."))
    return proofs


class Receipts:
    """One session's. The collective receipt comes first, since KSeF gives only 1200 single ones an hour."""

    def __init__(self, gateway: "Gateway", session: KsefSession) -> None:
        self._gateway, self.session = gateway, session
        self._proofs = {
            number: proof for one in session.receipts.all() for number, proof in _read(one).items()
        }
        self._has_asked = False
        self._forbidden: Forbidden | None = None

    def proof_of(self, number: str) -> Proof:
        """Once KSeF has forbidden the session, it is not asked again for each of its invoices."""
        if self._forbidden and number not in self._proofs:
            raise self._forbidden
        try:
            return self._fetch(number)
        except Forbidden as forbidden:
            self._forbidden = forbidden
            raise

    def _fetch(self, number: str) -> Proof:
        reference = self.session.reference
        if number not in self._proofs and not self._has_asked:
            self._has_asked = True
            for page in self._gateway.progress(reference).receipt_pages:
                self._keep(self._gateway.session_receipt(reference, page))
        if number not in self._proofs:
            self._keep(self._gateway.invoice_receipt(reference, number))
        if number not in self._proofs:
            raise Unavailable(msg("KSeF sent a receipt that cannot be read."))
        return self._proofs[number]

    def _keep(self, content: bytes) -> None:
        receipt = KsefReceipt(session=self.session, content=content)
        proofs = _read(receipt)
        if proofs.keys() - self._proofs.keys():
            receipt.save()
            self._proofs = proofs | self._proofs

    def attach(self) -> None:
        """Gives each accepted invoice of the session its receipt, and keeps what it got if KSeF stops midway."""
        lacking = self.session.submissions.filter(
            state=KsefSubmission.State.ACCEPTED, receipt=None, imported=False
        )
        found = {}
        try:
            for pk, number in list(lacking.values_list("pk", "number")):
                found[pk] = self.proof_of(number).receipt
        finally:
            with transaction.atomic():
                for receipt in set(found.values()):
                    lacking.filter(pk__in=[pk for pk, its in found.items() if its is receipt]).update(
                        receipt=receipt
                    )

    def attach_or_note(self) -> None:
        """What keeps failing is noted on the session and asked for rarely, so that it holds up no sending."""
        row = KsefSession.objects.filter(pk=self.session.pk)
        try:
            self.attach()
        except Halted:
            raise
        except Unavailable as error:
            is_lasting = isinstance(error, Forbidden) or self.session.receipt_error
            row.update(
                receipt_error=msg("A receipt (UPO) could not be fetched. %(reason)s", reason=error.message),
                receipt_retry_at=timezone.now() + PAUSE_FOR_A_RECEIPT if is_lasting else None,
            )
            # A receipt may follow its invoice's number by some time, and until then KSeF declines.
            if not is_lasting and not isinstance(error, Declined):
                raise
        else:
            row.update(receipt_error="", receipt_retry_at=None)
