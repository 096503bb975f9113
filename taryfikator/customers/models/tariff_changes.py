from django.db import models
from django.db.models import Q
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.customers.models.contracts import Contract
from taryfikator.tariffs.models import Tariff


class TariffChange(models.Model):
    """The tariffs that a contract follows from a day on, as after a change of seller. Until then it has its own."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="tariff_changes", verbose_name=_("contract")
    )
    valid_from = models.DateField(_("valid from"))
    sales_tariff = models.ForeignKey(
        Tariff, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("sales tariff")
    )
    distribution_tariff = models.ForeignKey(
        Tariff, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("distribution tariff")
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("change of tariffs")
        verbose_name_plural = _("changes of tariffs")
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="one_tariff_change_a_day", fields=["contract", "valid_from"]),
            models.CheckConstraint(
                name="change_has_a_tariff", condition=~Q(sales_tariff=None, distribution_tariff=None)
            ),
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {localize(self.valid_from)}"


def following(tariff_id: int) -> Q:
    """For rows with a `contract`: it follows the tariff on some of its days."""
    either = Q(sales_tariff=tariff_id) | Q(distribution_tariff=tariff_id)
    return (
        Q(contract__sales_tariff=tariff_id)
        | Q(contract__distribution_tariff=tariff_id)
        | Q(contract__in=TariffChange.objects.filter(either).values("contract"))
    )
