from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import FROZEN, ROW_IS_ISSUED, Document
from taryfikator.common.fields import MessageField, MoneyField
from taryfikator.common.triggers import Guard
from taryfikator.customers.models import Contract


class StandingCharges(models.Manager["PendingCharge"]):
    def get_queryset(self) -> models.QuerySet["PendingCharge"]:
        return super().get_queryset().filter(cancelled_on=None)


class PendingCharge(models.Model):
    """A charge or credit that waits for a contract's next invoice."""

    key = models.CharField(max_length=80, unique=True, help_text="Names its cause, so that it is added once.")
    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="pending_charges", verbose_name=_("contract")
    )
    subject = MessageField(_("subject"))
    lines = models.JSONField()
    amount = MoneyField(_("gross"))
    added_on = models.DateField(_("added on"))
    document = models.ForeignKey(
        Document, models.SET_NULL, null=True, related_name="pending_charges", verbose_name=_("document")
    )
    cancelled_on = models.DateField(_("cancelled on"), null=True)

    objects = StandingCharges()
    with_cancelled = models.Manager["PendingCharge"]()

    personal = ("subject", "lines")
    guards = (Guard("pending", FROZEN, ROW_IS_ISSUED, except_fields=("cancelled_on", "key")),)

    class Meta:
        verbose_name = _("charge or credit for the next invoice")
        verbose_name_plural = _("for the next invoice")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return self.key
