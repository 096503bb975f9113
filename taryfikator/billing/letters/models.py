from django.conf import settings
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import FROZEN
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.fields import MoneyField
from taryfikator.common.triggers import Guard
from taryfikator.customers.models import Customer
from taryfikator.tariffs.models import Company


class ArrearsLetter(models.Model):
    class Kind(models.TextChoices):
        REMINDER = "reminder", _("payment reminder")
        DEMAND = "demand", _("payment demand")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="arrears_letters", verbose_name=_("customer")
    )
    issuer = models.ForeignKey(Company, models.PROTECT, related_name="+", db_index=False)
    issued_on = models.DateField(_("issued on"))
    pay_by = models.DateField(_("due on"))
    amount = MoneyField(_("amount"))
    interest = MoneyField(
        null=True, help_text="Not yet charged, to the letter's date. Only a demand states it."
    )
    seller = models.JSONField()
    buyer = models.JSONField()
    pay_to = models.CharField(max_length=26)
    file = models.FileField(max_length=200, blank=True)
    checksum = models.CharField(max_length=64, blank=True)
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)
    withdrawn_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    personal = ("buyer", "file", "checksum")
    guards = (
        Guard("letter", FROZEN, except_fields=("file", "checksum", "withdrawn_on", "withdrawn_by")),
        Guard(
            "letter_pdf",
            FROZEN,
            "{row}.checksum <> ''",
            on=("UPDATE",),
            except_fields=("withdrawn_on", "withdrawn_by"),
        ),
    )

    class Meta:
        verbose_name = _("reminder or demand")
        verbose_name_plural = _("reminders and demands")
        default_permissions = ("add", "view")
        constraints = [
            models.UniqueConstraint(
                name="one_standing_letter_a_day",
                fields=["customer", "issuer", "issued_on"],
                condition=models.Q(withdrawn_on=None),
            )
        ]

    def __str__(self) -> str:
        return capfirst(self.get_kind_display())


class ArrearsLetterItem(models.Model):
    letter = models.ForeignKey(ArrearsLetter, models.PROTECT, related_name="items")
    entry = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="+")
    due_on = models.DateField()
    amount = MoneyField()

    guards = (Guard("letter_item", FROZEN),)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.entry_id}: {self.amount}"
