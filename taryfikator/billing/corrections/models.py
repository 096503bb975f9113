from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Settlement


class Flag(models.Model):
    """Something that an invoice was computed from changed after it was issued."""

    class Cause(models.TextChoices):
        METER = "meter", _("meter data")
        CONTRACT = "contract", _("the contract")
        RATES = "rates", _("rates")
        LAW = "law", _("the law")

    settlement = models.OneToOneField(Settlement, models.CASCADE, related_name="flag")
    cause = models.CharField(_("what changed"), max_length=10, choices=Cause)
    changed_at = models.DateTimeField(_("changed at"))
    cleared = models.BooleanField(default=False, help_text="A check since then found the same amounts.")

    class Meta:
        verbose_name = _("invoice to check")
        verbose_name_plural = _("corrections")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return str(self.settlement)
