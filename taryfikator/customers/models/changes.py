from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.customers.models.customers import DeliveryPoint


class MeterDataChange(models.Model):
    """Days whose energy changed after it was first stored. Invoices issued before may need correcting."""

    point = models.ForeignKey(
        DeliveryPoint, models.CASCADE, related_name="meter_data_changes", verbose_name=_("delivery point")
    )
    start = models.DateField(_("from"))
    end = models.DateField(_("to"))
    changed_at = models.DateTimeField(_("changed at"), default=timezone.now)

    class Meta:
        verbose_name = _("change of meter data")
        verbose_name_plural = _("changes of meter data")

    def __str__(self) -> str:
        return f"{self.point_id} {self.start} – {self.end}"
