from collections.abc import Iterable, Iterator

from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.letters.pdfs import letter_filename, letter_pdf
from taryfikator.billing.printing.pdfs import filename_of, pdf_of, pdfs_of


def attachment_of(delivery: Delivery) -> tuple[str, bytes]:
    """A file's name and the PDF."""
    if delivery.document:
        return filename_of(delivery.document).replace("/", "_"), pdf_of(delivery.document)
    assert delivery.letter
    return letter_filename(delivery.letter), letter_pdf(delivery.letter)


def pdfs_to_post(deliveries: Iterable[Delivery]) -> Iterator[bytes]:
    deliveries = list(deliveries)
    documents = pdfs_of([one.document_id for one in deliveries if one.document_id])
    for delivery in deliveries:
        yield letter_pdf(delivery.letter) if delivery.letter else next(documents)
