"""One PDF of everything that goes by post."""

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from taryfikator.billing.delivery.attachments import pdfs_to_post
from taryfikator.billing.delivery.models import PostBatch
from taryfikator.common.typesetting.merging import merge_for_both_sides


def merge_batch(batch: PostBatch) -> None:
    """A customer's documents lie together. Each begins on a front side, for printing on both."""
    deliveries = batch.deliveries.select_related("letter").order_by("customer__number", "pk")
    content = merge_for_both_sides(pdfs_to_post(deliveries))
    name = default_storage.save(f"post/{batch.pk}.pdf", ContentFile(content))
    if not PostBatch.objects.filter(pk=batch.pk, file="").update(file=name):
        default_storage.delete(name)
