from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.periods import Period
from taryfikator.customers.models.meters import Meter
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS


class MeterFault(models.Model):
    """Days on which a meter cannot be trusted. `usage.faults` says what is billed instead."""

    class Kind(models.TextChoices):
        ENERGY = "energy", _("it counts energy wrongly, or not at all")
        ZONES = "zones", _("its total is right, but not its zones")
        DEMAND = "demand", _("it does not show maximum demand")

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="faults", verbose_name=_("meter"))
    kind = models.CharField(_("what is wrong"), max_length=10, choices=Kind, default=Kind.ENERGY)
    start = models.DateField(_("first day"), help_text=_("The day after its last trusted reading."))
    end = models.DateField(_("last day"), null=True, blank=True, help_text=_("Empty while it lasts."))
    comparable_start = models.DateField(
        _("comparable period from"),
        null=True,
        blank=True,
        help_text=_("Between two readings. Empty means the last period before the fault."),
    )
    comparable_end = models.DateField(_("comparable period to"), null=True, blank=True)
    note = models.CharField(_("note"), max_length=250, blank=True)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("meter fault")
        verbose_name_plural = _("meter faults")
        constraints = [
            models.CheckConstraint(
                name="fault_dates_in_order",
                condition=Q(end__gte=F("start")) & Q(comparable_end__gte=F("comparable_start")),
                violation_error_message=_("The end is before the start."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.meter}, {localize(self.start)}"

    def clean(self) -> None:
        if bool(self.comparable_start) != bool(self.comparable_end):
            raise ValidationError(_("Give both days of the comparable period, or neither."))
        if not (self.meter_id and self.start):
            return
        if self.comparable and self.comparable.overlap(self.days):
            raise ValidationError(_("The comparable period must lie outside the fault."))
        for other in self.meter.faults.exclude(pk=self.pk):
            if other.days.overlap(self.days):
                raise ValidationError(_("The meter already has a fault on some of these days."))

    @property
    def days(self) -> Period:
        """Removing the meter ends its fault."""
        return Period(self.start, min(self.end or date.max, self.meter.removed_on or date.max))

    @property
    def comparable(self) -> Period | None:
        start, end = self.comparable_start, self.comparable_end
        return Period(start, end) if start and end else None

    def spoils(self, code: str) -> bool:
        if self.kind == self.Kind.ZONES:
            return code not in OTHER_REGISTERS
        return self.kind == self.Kind.ENERGY or code == MAX_DEMAND
