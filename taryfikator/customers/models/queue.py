from django.db import models
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField, PrintedNumberField
from taryfikator.customers.models.meters import Reading, Register


class QueuedReading(models.Model):
    """A doubtful value, or with no value a zone left unread. It holds its bill back until a clerk decides."""

    register = models.ForeignKey(Register, models.CASCADE, related_name="queued", verbose_name=_("register"))
    date = models.DateField(_("reading date"))
    value = PrintedNumberField(_("reading"), null=True)
    method = models.CharField(_("how it was read"), max_length=10, choices=Reading.Method)
    doubt = MessageField(_("doubt"))

    class Meta:
        verbose_name = _("doubtful reading")
        verbose_name_plural = _("doubtful readings")
        constraints = [models.UniqueConstraint(name="one_queued_reading_a_day", fields=["register", "date"])]

    def __str__(self) -> str:
        return f"{self.register}, {localize(self.date)}"


class RejectedReading(models.Model):
    """A queued value that a clerk did not accept. The same file, imported again, does not bring it back."""

    register = models.ForeignKey(Register, models.CASCADE, related_name="rejected")
    date = models.DateField()
    value = PrintedNumberField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.register_id} {self.date} {self.value}"
