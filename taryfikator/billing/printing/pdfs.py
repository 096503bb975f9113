"""A document's PDF is rendered from its snapshot when first wanted, and stored once for each edition."""

import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import translation

from taryfikator.billing.documents.models import Document, StoredPdf
from taryfikator.billing.documents.transfer_titles import transfer_title
from taryfikator.billing.ksef.printed_codes import Marking, marking_of, present_marking
from taryfikator.billing.printing.layout import present
from taryfikator.common.pdf import render_pdf


def render_document(document: Document, marking: Marking) -> bytes:
    with translation.override("pl"):
        # A number that came after the edition was chosen belongs to the next edition.
        title = (
            transfer_title(document) if marking.submission and marking.submission.number else document.number
        )
        context = present(document) | present_marking(document, marking) | {"transfer_title": title}
        return render_pdf("billing/pdf/invoice.html", context)


def pdf_of(document: Document) -> bytes:
    marking = marking_of(document)
    if marking.edition is None:
        return render_document(document, marking)
    stored = StoredPdf.objects.filter(document=document, edition=marking.edition).first()
    return (stored or _store(document, marking)).read()


def _store(document: Document, marking: Marking) -> StoredPdf:
    content = render_document(document, marking)
    # The file is whole before any row points to it. Of two that race, the loser removes its own.
    name = default_storage.save(f"pdf/{document.issued_on:%Y/%m}/{document.pk}.pdf", ContentFile(content))
    checksum = hashlib.sha256(content).hexdigest()
    stored, created = StoredPdf.objects.get_or_create(
        document=document, edition=marking.edition, defaults={"file": name, "checksum": checksum}
    )
    if not created:
        default_storage.delete(name)
    return stored


def filename_of(document: Document) -> str:
    return f"{document.number or f'projekt-{document.pk}'}.pdf"
