from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.translation import choices, show
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models.versions import TariffVersion, frozen_with_version
from taryfikator.tariffs.rating.vocabulary import RATE_NAMES, UNITS, name_of


def unit_choices() -> list[tuple[str, str]]:
    return choices(UNITS)


class DatedValue(models.Model):
    charge = models.SlugField(_("what it is"), max_length=40, db_index=False)
    when = models.JSONField(_("conditions"), default=dict, blank=True)
    valid_from = models.DateField(_("valid from"), null=True, blank=True)
    valid_to = models.DateField(_("valid to"), null=True, blank=True)
    value = PrintedNumberField(_("value"), null=True, blank=True)
    unit = models.CharField(_("per"), max_length=10, choices=unit_choices)
    unconfirmed = models.BooleanField(_("unconfirmed"), default=False)
    example = models.BooleanField(_("only an example"), default=False)
    note = models.CharField(_("note"), max_length=250, blank=True)

    guards: tuple[Guard, ...] = ()

    class Meta:
        abstract = True
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                name="%(class)s_dates_in_order",
                condition=Q(valid_to__gte=F("valid_from")),
                violation_error_message=_("The end is before the start."),
            )
        ]

    def __str__(self) -> str:
        return show(name_of(self.charge, RATE_NAMES))


class Rate(DatedValue):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="rates")
    group = models.CharField(_("group"), max_length=40, blank=True)
    zone = models.CharField(_("zone"), max_length=40, blank=True)
    clause = models.CharField(_("point of the tariff"), max_length=100)
    gross = models.BooleanField(_("includes VAT"), null=True, blank=True)
    history = HistoricalRecords()
    guards = frozen_with_version("rate")

    class Meta(DatedValue.Meta):
        verbose_name = _("rate")
        verbose_name_plural = _("rates")


class StatutoryFigure(DatedValue):
    clause = models.CharField(_("source"), max_length=100)
    zone = models.CharField(_("zone"), max_length=40, blank=True)
    windows = models.JSONField(_("hours of the zone"), default=list, blank=True)
    history = HistoricalRecords()

    class Meta(DatedValue.Meta):
        verbose_name = _("statutory figure")
        verbose_name_plural = _("statutory figures")
