from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.periods import Period
from taryfikator.customers.models.contracts import Contract


class Declaration(models.Model):
    """A fact about some days of a contract that no meter shows."""

    class Kind(models.TextChoices):
        RESOLD = "resold_kwh", _("energy resold, kWh")
        DIRECT_LINE = "direct_line_kwh", _("energy by a direct line, kWh")
        QUALITY = "quality_kwh", _("energy in a zone of the quality rate, kWh")
        END_USE = "end_use_kwh", _("an energy company's energy that went to end use, kWh")
        HOURS = "hours", _("hours of use without a meter")
        BASELINE = "baseline_kwh", _("baseline for the lower night rate, kWh")
        PUMPED = "pumped_m3", _("water pumped, m³")
        TURBINE = "turbine_m3", _("all water through the turbines, m³")
        SHORTFALL_HOURS = "reliability_shortfall_hours", _("hours of lower reliability")
        SHORTFALL_PERCENT = "reliability_shortfall_percent", _("reliability was lower by, per cent")
        POWER_EXEMPTION = "power_excess", _("power excess caused by the operator (free kW, or empty for all)")
        REACTIVE_EXEMPTION = "reactive", _("reactive energy caused by the operator")

    EXEMPTIONS = (Kind.POWER_EXEMPTION, Kind.REACTIVE_EXEMPTION)
    BY_ZONE = (Kind.RESOLD, Kind.DIRECT_LINE, Kind.QUALITY)

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="declarations", verbose_name=_("contract")
    )
    kind = models.CharField(_("kind"), max_length=40, choices=Kind)
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"))
    zone = models.CharField(
        _("zone"), max_length=40, blank=True, help_text=_("Empty means all zones together.")
    )
    value = PrintedNumberField(_("value"), null=True, blank=True)
    note = models.CharField(_("note"), max_length=250, blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["start", "pk"]
        verbose_name = _("declaration")
        verbose_name_plural = _("declarations")
        constraints = [
            models.CheckConstraint(
                name="declaration_dates_in_order",
                condition=Q(end__gte=F("start")),
                violation_error_message=_("The end is before the start."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {localize(self.start)} – {localize(self.end)}"

    def clean(self) -> None:
        if self.value is None and self.kind not in self.EXEMPTIONS:
            raise ValidationError({"value": _("This field is required.")})
        if self.zone and self.kind not in self.BY_ZONE:
            raise ValidationError({"zone": _("This kind is not declared by zone.")})
        if self.kind == self.Kind.QUALITY and not self.zone:
            raise ValidationError({"zone": _("This kind is declared for each zone.")})
        if self.contract_id and self.start and self.end:
            alike = Declaration.objects.filter(contract=self.contract_id, kind=self.kind).exclude(pk=self.pk)
            if self.zone:
                alike = alike.filter(zone__in=["", self.zone])
            if other := alike.filter(start__lte=self.end, end__gte=self.start).first():
                raise ValidationError(_("This overlaps another declaration: %(other)s.") % {"other": other})

    @property
    def period(self) -> Period:
        return Period(self.start, self.end)
