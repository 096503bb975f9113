from django.db import models
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.drafting.models import BillRun
from taryfikator.customers.models import Contract


class Move(models.Model):
    """A customer leaves a delivery point, and another may take it over on the next day."""

    contract = models.OneToOneField(
        Contract, models.PROTECT, related_name="move_out", verbose_name=_("contract")
    )
    last_day = models.DateField(_("last day"))
    successor = models.OneToOneField(
        Contract, models.SET_NULL, null=True, related_name="move_in", verbose_name=_("successor's contract")
    )
    run = models.ForeignKey(BillRun, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name = _("move")
        verbose_name_plural = _("moves")

    def __str__(self) -> str:
        return _("Moving out: %(contract)s, %(day)s") % {
            "contract": self.contract,
            "day": date_format(self.last_day),
        }
