"""A document's PDF is rendered from its snapshot when first wanted, and stored once for each edition."""

import hashlib
from collections.abc import Iterator, Sequence

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db.models import Prefetch, prefetch_related_objects
from django.template.loader import render_to_string
from django.utils import translation

from taryfikator.billing.documents.models import Document, Settlement
from taryfikator.billing.documents.stored_pdfs import StoredPdf
from taryfikator.billing.documents.transfer_titles import transfer_title
from taryfikator.billing.ksef.printed_codes import Marking, marking_of, markings_of, present_marking
from taryfikator.billing.ksef.xml.sources import Source, without_rows
from taryfikator.billing.printing.layout import present

AT_ONCE = 25


def render_document(document: Document, marking: Marking) -> bytes:
    return _typeset(html_of(document, marking))


def html_of(document: Document, marking: Marking, source: Source | None = None) -> str:
    with translation.override("pl"):
        # A number that came after the edition was chosen belongs to the next edition.
        submission = marking.submission
        is_titled = submission and submission.number and not submission.to_consumer
        context = present(document) | present_marking(document, marking, source)
        context["transfer_title"] = transfer_title(document) if is_titled else document.number
        return render_to_string("billing/pdf/invoice.html", context)


def _typeset(html: str) -> bytes:
    # Imported late: it loads WeasyPrint, and most processes never render.
    from taryfikator.common.typesetting.documents import typeset

    return typeset(html)


def pdf_of(document: Document) -> bytes:
    marking = marking_of(document)
    if marking.edition is None:
        return render_document(document, marking)
    stored = StoredPdf.objects.filter(document=document, edition=marking.edition).first()
    return (stored or _store(document, marking, render_document(document, marking))).read()


def pdfs_of(document_ids: Sequence[int]) -> Iterator[bytes]:
    """What `pdf_of` gives for each in turn, with a few queries for many."""
    for first in range(0, len(document_ids), AT_ONCE):
        some = document_ids[first : first + AT_ONCE]
        documents = Document.objects.in_bulk(some)
        markings = markings_of(documents.values())
        rows = StoredPdf.objects.filter(document__in=some)
        stored = {row.document_id: row for row in rows if row.edition == markings[row.document_id].edition}
        missing = [document for document in documents.values() if document.pk not in stored]
        prefetch_related_objects(
            missing, "lines", Prefetch("settlements", Settlement.objects.defer("inputs"))
        )
        sources = {source.document.pk: source for source in without_rows(missing)}
        for pk in some:
            if pk not in stored:
                content = _typeset(html_of(documents[pk], markings[pk], sources[pk]))
                if markings[pk].edition is None:
                    yield content
                    continue
                stored[pk] = _store(documents[pk], markings[pk], content)
            yield stored[pk].read()


def store_pdfs(document_ids: Sequence[int]) -> None:
    for _content in pdfs_of(document_ids):
        pass


def _store(document: Document, marking: Marking, content: bytes) -> StoredPdf:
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
