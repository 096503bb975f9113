from taryfikator.billing.delivery.models import Delivery
from taryfikator.billing.letters.pdfs import letter_filename, letter_pdf
from taryfikator.billing.printing.pdfs import filename_of, pdf_of


def attachment_of(delivery: Delivery) -> tuple[str, bytes]:
    """A file's name and the PDF."""
    if delivery.document:
        return filename_of(delivery.document).replace("/", "_"), pdf_of(delivery.document)
    assert delivery.letter
    return letter_filename(delivery.letter), letter_pdf(delivery.letter)
