from typing import ClassVar

from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document, Line
from taryfikator.tariffs.rating.other_items import WRITTEN


class WrittenOnly(models.Manager["WrittenInvoice"]):
    def get_queryset(self) -> models.QuerySet["WrittenInvoice"]:
        lines = Line.objects.filter(document=models.OuterRef("pk"), code=WRITTEN)
        return super().get_queryset().filter(models.Exists(lines), run=None)


class WrittenInvoice(Document):
    """The documents that were written by hand, with their corrections."""

    objects: ClassVar[WrittenOnly] = WrittenOnly()
    guards = ()  # type: ignore[assignment]

    class Meta:
        proxy = True
        verbose_name = _("invoice written by hand")
        verbose_name_plural = _("invoices written by hand")
        default_permissions = ("add", "change", "view")
