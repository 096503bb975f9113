from datetime import date
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.billing.reports.tax_offices import validate_tax_office
from taryfikator.tariffs.models import Company


class Report(models.Model):
    """It has no table. It gives the reports their pages and their permission."""

    class Meta:
        managed = False
        verbose_name = _("report")
        verbose_name_plural = _("reports")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return str(self._meta.verbose_name)


def _account(label: Any, default: str, **options: Any) -> Any:
    return models.CharField(label, max_length=40, default=default, **options)


class AccountingSettings(models.Model):
    """What the accountant's files need to know of a company. The defaults follow a usual chart of accounts."""

    company = models.OneToOneField(
        Company,
        models.CASCADE,
        related_name="+",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    tax_office = models.CharField(
        _("code of the tax office"), max_length=4, blank=True, validators=[validate_tax_office]
    )
    ksef_duty_from = models.DateField(
        _("must use KSeF from"),
        default=date(2026, 4, 1),
        help_text=_("1 February 2026 for the largest sellers, and 1 January 2027 for the smallest."),
    )

    receivables = _account(
        _("customers' accounts"),
        "201",
        help_text=_("{customer} stands for the customer's number, as in 201-{customer}."),
    )
    bank = _account(_("bank transfers"), "131")
    other_payments = _account(_("payments and refunds entered by hand"), "139")
    vat = _account(_("VAT due"), "221")
    prepayments = _account(_("forecasts and advances"), "845")
    energy = _account(_("sale of energy"), "701")
    distribution = _account(_("revenue from distribution"), "702")
    levies = _account(_("fees passed on"), "703")
    excise = _account(_("excise billed as a line"), "704")
    other_sales = _account(_("other sales"), "705")
    interest = _account(_("interest charged"), "751")
    other_income = _account(_("debit notes"), "761")
    write_offs = _account(_("debts written off"), "765")
    deposits = _account(_("prosumers' deposits"), "249")
    opening = _account(_("opening balances"), "299")
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("settings for the accountant")
        verbose_name_plural = _("settings for the accountant")
        default_permissions = ("add", "change", "view")

    def __str__(self) -> str:
        return str(self.company)

    @classmethod
    def of(cls, company: Company) -> "AccountingSettings":
        return cls.objects.filter(company=company).first() or cls(company=company)
