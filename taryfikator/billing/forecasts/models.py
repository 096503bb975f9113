from django.db import models
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.customers.models import Contract


class ExpectedUse(models.Model):
    """A change of use that the customer declared. Forecasts follow it until a year of readings shows it."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="expected_uses", verbose_name=_("contract")
    )
    valid_from = models.DateField(_("valid from"))
    annual_kwh = PrintedNumberField(_("expected yearly use, kWh"))
    note = models.CharField(_("note"), max_length=250, blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("expected use")
        verbose_name_plural = _("use expected in forecasts")
        constraints = [
            models.UniqueConstraint(name="one_expected_use_a_day", fields=["contract", "valid_from"])
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {localize(self.valid_from)}"
