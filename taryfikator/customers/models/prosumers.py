from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import MoneyField
from taryfikator.common.numbers import round_money
from taryfikator.customers.models.contracts import Contract
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.rating.prosumers.months import last_day_of_use
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, NET_METERING

AMOUNT = [MinValueValidator(0), MaxValueValidator(10**9)]


def _highest_factor() -> Decimal:
    """Sellers differ over the month from which they raised the deposit."""
    return max((one.price for one in StoredCatalogue().figures.rows_of("deposit_factor")), default=Decimal(1))


class ProsumerOpening(models.Model):
    """What another system left of one month's deposit, or of its store in one zone, on the first billed day."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="prosumer_openings", verbose_name=_("contract"), db_index=False
    )
    month = models.DateField(_("month"), help_text=_("In which the energy was fed in."))
    value = MoneyField(
        _("value of the energy, zł"),
        null=True,
        blank=True,
        validators=AMOUNT,
        help_text=_("Net-billing: the whole month's, before the factor. It sets the limit of the refund."),
    )
    left = MoneyField(
        _("deposit left, zł"),
        null=True,
        blank=True,
        validators=AMOUNT,
        help_text=_("Net-billing: what is still unused, with the factor."),
    )
    zone = models.CharField(
        _("zone"), max_length=40, blank=True, help_text=_("Net-metering, in a group with several zones.")
    )
    kwh = models.PositiveIntegerField(
        _("store left, kWh"),
        null=True,
        blank=True,
        validators=AMOUNT,
        help_text=_("Net-metering: what is still unused, after the ratio."),
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["contract", "month", "zone"]
        verbose_name = _("prosumer's opening balance")
        verbose_name_plural = _("prosumers' opening balances")
        constraints = [
            models.UniqueConstraint(
                name="one_opening_a_month",
                fields=["contract", "month", "zone"],
                violation_error_message=_("The contract already has an opening balance for this month."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {self.month:%m.%Y}"

    def clean(self) -> None:
        if not (self.contract_id and self.month):
            return
        self.month, first_day = self.month.replace(day=1), self.contract.first_billed_day
        if not self.month < first_day <= last_day_of_use(self.month):
            text = _("It must be one of the twelve months before billing here began, on %(day)s.")
            raise ValidationError({"month": text % {"day": f"{first_day:%d.%m.%Y}"}})
        terms = self.contract.terms.filter(valid_from__lte=first_day).last()
        if not (terms and terms.settlement):
            raise ValidationError(_("The contract has no prosumer's scheme on its first billed day."))
        if terms.settlement == NET_METERING:
            if self.kwh is None or self.value is not None or self.left is not None:
                raise ValidationError(_("The contract is on net-metering, so give the kWh and no amounts."))
            self.zone = self.zone or ALL_DAY
        elif self.value is None or self.left is None or self.kwh is not None or self.zone:
            raise ValidationError(
                _("The contract is on net-billing, so give both amounts, and no kWh or zone.")
            )
        elif self.left > round_money(self.value * _highest_factor()):
            raise ValidationError(_("More is left than that value could have added. Are the two swapped?"))
        elif not self.contract.tariffs_on(first_day).sales_tariff_id:
            raise ValidationError(_("A deposit belongs to the contract under which energy is sold."))
