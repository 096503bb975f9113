"""KSeF numbers that another program obtained for exported files."""

import re
from base64 import b64encode, urlsafe_b64decode
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.ksef.models import KsefSubmission
from taryfikator.billing.ksef.queue.enrolment import enrol
from taryfikator.billing.ksef.xml.sources import is_consumer, why_no_xml
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.cells import bad, to_code, to_text
from taryfikator.common.tables.grid import Cell
from taryfikator.common.tables.reading import Column
from taryfikator.common.tables.sheets import NEW, UNCHANGED, Sheet

State = KsefSubmission.State


def to_ksef_number(cell: Cell) -> str:
    from ksef_client.utils.ksef_number import is_valid_ksef_number

    number = re.sub("[\u2010-\u2015]", "-", "".join(to_text(cell).split())).upper()
    if not (number.isascii() and is_valid_ksef_number(number)):
        raise bad(msg("“%(value)s” is not a KSeF number, or has a slip in it.", value=to_text(cell)[:60]))
    return number


def to_hash(cell: Cell) -> str:
    """SHA-256 as a receipt spells it, or as a QR code's address ends."""
    found = re.fullmatch(r"(?:https://\S+/)?([A-Za-z0-9+/_-]{43})=?", to_text(cell))
    if not found:
        raise bad(msg("“%(value)s” is not a file's SHA-256 in Base64.", value=to_text(cell)[:60]))
    return b64encode(urlsafe_b64decode(found[1] + "=")).decode()


def _refused(text: Message) -> Refusal:
    return Refusal("invalid_input", text)


@transaction.atomic
def import_number(*, invoice: str, number: str, xml_hash: str = "") -> bool:
    """Whether anything changed. The number starts with the seller's NIP, which tells the company."""
    document = _invoice(invoice, number)
    rows = KsefSubmission.objects.select_for_update(no_key=True, of=["self"]).select_related("account")
    submission = rows.filter(document=document).first()
    if submission and submission.is_trial:
        if submission.number == number:
            raise _refused(msg("This number comes from a trial environment, and has no legal effect."))
        submission.delete()
        submission = None
    if submission and submission.number:
        if submission.number != number:
            raise _refused(
                msg(
                    "%(invoice)s already has the KSeF number %(number)s.",
                    invoice=document.number,
                    number=submission.number,
                )
            )
        if not submission.imported or xml_hash in ("", submission.imported_hash):
            return False
    elif other := rows.filter(number=number).values_list("document__number", flat=True).first():
        raise _refused(
            msg("%(invoice)s already has the KSeF number %(number)s.", invoice=other, number=number)
        )
    elif submission:
        submission.state_before_import = submission.state
    else:
        submission = KsefSubmission(document=document, to_consumer=is_consumer(document.buyer))
    submission.state, submission.number = State.ACCEPTED, number
    submission.imported, submission.imported_hash = True, xml_hash
    submission.save()
    _rewrite_those_citing(document)
    return True


def _invoice(invoice: str, number: str) -> Document:
    nip, day = number.split("-")[:2]
    named = Document.objects.filter(status=Document.Status.ISSUED, number__in={invoice, invoice.upper()})
    documents = list(named)
    if not documents:
        raise _refused(msg("No issued invoice has the number %(number)s.", number=invoice))
    own = [one for one in documents if nip in (one.seller["nip"], one.issuer.nip)]
    if len(own) != 1:
        raise _refused(
            msg("This KSeF number does not start with the NIP of the seller on %(invoice)s.", invoice=invoice)
        )
    [document] = own
    if reason := why_no_xml(document):
        raise _refused(reason)
    if day < f"{document.issued_on or date.min:%Y%m%d}":
        raise _refused(msg("This KSeF number was given before %(invoice)s was issued.", invoice=invoice))
    return document


@transaction.atomic
def remove_number(submission: KsefSubmission) -> None:
    """The invoice stands as it did before the import."""
    found = KsefSubmission.objects.select_for_update().filter(pk=submission.pk, imported=True).first()
    if found is None:
        raise Refusal("not_allowed", msg("Only an imported number can be removed."))
    document = found.document
    if found.account_id is None:
        found.delete()
        enrol([document])
    else:
        found.state, found.number, found.state_before_import = found.state_before_import, "", ""
        found.imported, found.imported_hash = False, ""
        found.save()
    _rewrite_those_citing(document)


def _rewrite_those_citing(document: Document) -> None:
    """Unless KSeF or the buyer may have seen their files."""
    citing = Document.objects.filter(Q(corrects=document) | Q(pk__in=document.set_off_by.values("document")))
    KsefSubmission.objects.filter(
        document__in=citing, state=State.WAITING, handed_out=False, session=None
    ).update(xml="", xml_hash="")


class KsefNumberSheet(Sheet):
    title = _("KSeF numbers from another program")
    identity = ("number",)

    def columns(self) -> list[Column]:
        return [
            Column(
                key="invoice",
                label=_("Invoice number"),
                parse=to_code,
                required=True,
                aliases=["nr faktury", "faktura", "numer dokumentu", "nr dokumentu", "numer własny", "P_2"],
            ),
            Column(
                key="number",
                label=_("KSeF number"),
                parse=to_ksef_number,
                required=True,
                aliases=["nr KSeF", "KSeF", "identyfikator KSeF", "NumerKSeFDokumentu"],
            ),
            Column(
                key="xml_hash",
                label=_("File's hash"),
                parse=to_hash,
                aliases=["skrót", "SkrotDokumentu", "invoiceHash", "hash", "link"],
                hint=_(
                    "From the receipt, or the whole address of the QR code. Without it, the PDF has no code."
                ),
            ),
        ]

    def store(self, values: dict[str, Any]) -> str:
        return NEW if import_number(**values | {"xml_hash": values.get("xml_hash") or ""}) else UNCHANGED

    def rows_of(self, queryset: Any) -> Iterable[Mapping[str, Any]]:
        for row in queryset.values_list("document__number", "number", "imported_hash").iterator():
            yield dict(zip(("invoice", "number", "xml_hash"), row, strict=True))
