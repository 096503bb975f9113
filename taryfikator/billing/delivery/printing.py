"""One PDF of everything that goes by post."""

import io

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from pypdf import PdfReader, PdfWriter

from taryfikator.billing.delivery.attachments import attachment_of
from taryfikator.billing.delivery.models import PostBatch


def merge_batch(batch: PostBatch) -> None:
    """A customer's documents lie together. Each begins on a front side, for printing on both."""
    writer = PdfWriter()
    for delivery in batch.deliveries.select_related("document", "letter").order_by("customer__number", "pk"):
        if len(writer.pages) % 2:
            writer.add_blank_page()
        writer.append(PdfReader(io.BytesIO(attachment_of(delivery)[1])), import_outline=False)
    output = io.BytesIO()
    writer.write(output)
    name = default_storage.save(f"post/{batch.pk}.pdf", ContentFile(output.getvalue()))
    if not PostBatch.objects.filter(pk=batch.pk, file="").update(file=name):
        default_storage.delete(name)
