from django.db import models

from taryfikator.billing.documents.models import FROZEN, Document
from taryfikator.common.triggers import Guard


class StoredPdf(models.Model):
    """A PDF that may have been handed out, and so is kept as it is."""

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="pdfs", related_query_name="pdf", db_index=False
    )
    edition = models.CharField(
        max_length=60, blank=True, help_text="Its KSeF number, or OFFLINE and the XML's hash, or nothing."
    )
    file = models.FileField(max_length=200)
    checksum = models.CharField(max_length=64)
    stored_at = models.DateTimeField(auto_now_add=True)

    wholly_personal = True
    guards = (Guard("pdf", FROZEN),)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_pdf_of_an_edition", fields=["document", "edition"])]

    def __str__(self) -> str:
        return str(self.file)

    @property
    def caption(self) -> str:
        return self.edition.partition(" ")[0]

    def read(self) -> bytes:
        with self.file.open("rb") as file:
            return file.read()
