from django.db import models
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField
from taryfikator.common.jobs.models import Job


class Verification(models.Model):
    started_at = models.DateTimeField(_("started at"), auto_now_add=True)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = _("check of the books")
        verbose_name_plural = _("checks of the books")
        default_permissions = ("add", "view")

    def __str__(self) -> str:
        return _("Check of %(time)s") % {"time": date_format(localtime(self.started_at), "DATETIME_FORMAT")}


class Finding(models.Model):
    class Check(models.TextChoices):
        NUMBERS = "numbers", _("numbers have no gaps")
        LINES = "lines", _("lines add up")
        LEDGER = "ledger", _("the ledger matches the documents")
        TRANSFERS = "transfers", _("payments match their bank transfers")
        SETTLING = "settling", _("debts are settled as their dates require")
        INTEREST = "interest", _("interest notes match a fresh working")
        VAT = "vat", _("all VAT is in the register")
        DAYS = "days", _("each day is billed once")
        INPUTS = "inputs", _("invoices agree with today's contracts, readings and rates")
        PDFS = "pdfs", _("stored PDFs match their checksums")
        RECOMPUTE = "recompute", _("invoices recompute from their snapshots")
        GUARDS = "guards", _("the database guards what is issued")

    verification = models.ForeignKey(Verification, models.CASCADE, related_name="findings")
    broken = models.CharField(max_length=10, choices=Check)
    message = MessageField()
    mend_at = models.CharField(max_length=200, blank=True, help_text="The page on which a clerk mends it.")

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.broken}: {self.message}"


def found(check: str, message: object, mend_at: str = "") -> Finding:
    return Finding(broken=check, message=message, mend_at=mend_at)
