from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField
from taryfikator.common.periods import Period
from taryfikator.customers.models import Contract


class AssessedUse(models.Model):
    """Days on which the meter was wrong by an unknown amount, and the daily use that is billed for them."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="assessed_uses", verbose_name=_("contract")
    )
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"))
    daily_kwh = models.JSONField(help_text="Exact fractions by zone, after the adjustment.")
    working = MessageField(_("working"))
    entered_at = models.DateTimeField(auto_now_add=True)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("use by the daily average")
        verbose_name_plural = _("use by the daily average")
        default_permissions = ("view",)
        constraints = [models.CheckConstraint(name="assessed_in_order", condition=Q(end__gte=F("start")))]

    def __str__(self) -> str:
        return f"{self.contract}: {date_format(self.start)} – {date_format(self.end)}"

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)
