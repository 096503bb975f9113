from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField, PrintedNumberField
from taryfikator.customers.models.customers import DeliveryPoint
from taryfikator.customers.models.meters import Reading, Register


class QueuedReading(models.Model):
    """A doubtful value. It is not a reading, and holds its bill back, until a clerk decides."""

    register = models.ForeignKey(Register, models.CASCADE, related_name="queued", verbose_name=_("register"))
    date = models.DateField(_("reading date"))
    value = PrintedNumberField(_("reading"))
    method = models.CharField(_("how it was read"), max_length=10, choices=Reading.Method)
    doubt = MessageField(_("doubt"))

    class Meta:
        verbose_name = _("doubtful reading")
        verbose_name_plural = _("doubtful readings")
        constraints = [models.UniqueConstraint(name="one_queued_reading_a_day", fields=["register", "date"])]

    def __str__(self) -> str:
        return f"{self.register}, {self.date}"


class ProfileUpload(models.Model):
    """A file between its preview and its storing. `point` is for a file that names none."""

    content = models.BinaryField()
    point = models.ForeignKey(DeliveryPoint, models.CASCADE, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.pk)
