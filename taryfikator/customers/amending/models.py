from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.customers.models.contracts import Contract


class PowerOrder(models.Model):
    """The record of a year's order. What is billed is the terms that it wrote."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="power_orders", db_index=False)
    year = models.PositiveSmallIntegerField(_("year"))
    monthly_kw = models.JSONField(help_text="Twelve numbers, as text.")
    ordered_on = models.DateField(_("ordered on"), null=True, help_text="None if it rolled over.")
    rolls_over = models.BooleanField(
        default=True, help_text="Not once the power was changed during its year."
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["year"]
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_power_order_a_year", fields=["contract", "year"])]

    def __str__(self) -> str:
        return f"{self.contract_id}: {self.year}"

    @property
    def powers(self) -> list[Decimal]:
        return [Decimal(kw) for kw in self.monthly_kw]
