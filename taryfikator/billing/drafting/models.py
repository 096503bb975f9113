from django.db import models
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField, MoneyField
from taryfikator.common.jobs.models import Job
from taryfikator.customers.models import Contract
from taryfikator.tariffs.models import Company


class BillRun(models.Model):
    """With a reason, it corrects issued invoices instead of making new ones."""

    until = models.DateField(_("periods ending by"))
    reason = models.CharField(_("reason for the correction"), max_length=200, blank=True)
    since = models.DateField(null=True, help_text="With none, it checks the invoices that are flagged.")
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("only for contract")
    )
    issuer = models.ForeignKey(
        Company,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("only for company"),
        limit_choices_to={"issues_invoices": True},
    )
    started_at = models.DateTimeField(_("started at"), auto_now_add=True)
    job = models.ForeignKey(
        Job, models.PROTECT, null=True, editable=False, related_name="+", help_text="Its latest."
    )

    class Meta:
        verbose_name = _("bill run")
        verbose_name_plural = _("bill runs")

    def __str__(self) -> str:
        if self.reason:
            return _("Corrections %(number)s: %(reason)s") % {"number": self.pk, "reason": self.reason}
        return _("Bill run %(number)s, to %(day)s") % {"number": self.pk, "day": date_format(self.until)}

    @property
    def is_busy(self) -> bool:
        return bool(self.job and self.job.is_running)


class Problem(models.Model):
    """Why a contract could not be billed, or corrected, when it was last tried."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="billing_problems")
    run = models.ForeignKey(BillRun, models.CASCADE, related_name="problems")
    start = models.DateField()
    end = models.DateField()
    code = models.CharField(max_length=40)
    message = MessageField()

    class Meta:
        ordering = ["contract_id"]

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.code}"


class Deviation(models.Model):
    """How a run's draft differs from its customer's usual. A draft that is much as usual has none."""

    document = models.OneToOneField("billing.Document", models.CASCADE, related_name="deviation")
    run = models.ForeignKey(BillRun, models.CASCADE, related_name="deviations")
    size = models.FloatField(help_text="Orders them: the difference over the smaller of the two.")
    usual = MoneyField(null=True, help_text="The gross amount for as many days, if invoices tell it.")
    reason = MessageField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.reason)
