from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.billing.documents.models import FROZEN, Document
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.fields import MoneyField
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models import Company

DAYS = [MinValueValidator(1), MaxValueValidator(365)]


class ReminderPolicy(models.Model):
    """A company without one follows the defaults."""

    issuer = models.OneToOneField(
        Company,
        models.CASCADE,
        related_name="+",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    enabled = models.BooleanField(_("write reminders and demands"), default=True)
    reminder_after = models.PositiveSmallIntegerField(
        _("days overdue before a reminder"), default=7, validators=DAYS
    )
    demand_after = models.PositiveSmallIntegerField(
        _("days overdue before a demand"), default=21, validators=DAYS
    )
    days_to_pay = models.PositiveSmallIntegerField(_("days to pay"), default=7, validators=DAYS)
    minimum = MoneyField(_("smallest arrears worth a letter, zł"), default=Decimal("10.00"))
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("reminder policy")
        verbose_name_plural = _("reminder policies")

    def __str__(self) -> str:
        return str(self.issuer)


class InterestCharge(models.Model):
    """The days of one debt that an interest note covers. A note corrected to zero frees them."""

    entry = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="interest_charges")
    note = models.ForeignKey(Document, models.PROTECT, related_name="interest_charges")
    first_day = models.DateField()
    last_day = models.DateField()

    guards = (
        Guard("interest_charge", FROZEN),
        Guard(
            "interest_twice",
            "Interest for these days is already charged",
            "EXISTS (SELECT 1 FROM billing_interestcharge other WHERE other.entry_id = {row}.entry_id "
            "AND other.first_day <= {row}.last_day AND other.last_day >= {row}.first_day "
            "AND (SELECT SUM(gross) FROM billing_document WHERE status = 'issued' "
            "AND (id = other.note_id OR corrects_id = other.note_id)) <> 0)",
            on=("INSERT",),
        ),
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.entry_id}: {self.first_day} – {self.last_day}"


class StaleNote(models.Model):
    """An interest note whose days give another amount now. The row goes when the two agree again."""

    note = models.OneToOneField(Document, models.CASCADE, related_name="stale_interest")
    charged = MoneyField()
    due = MoneyField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.note)


class NonContractualDebt(models.Model):
    """A document that rests on no contract, so even a business pays the ordinary interest on it."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="non_contractual")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.document)
