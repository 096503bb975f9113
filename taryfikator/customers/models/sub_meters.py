from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.periods import Period
from taryfikator.customers.models.customers import DeliveryPoint


class SubMeter(models.Model):
    """On these days, a point's energy has first passed through another point's meter."""

    point = models.ForeignKey(
        DeliveryPoint, models.PROTECT, related_name="behind", verbose_name=_("sub-meter's point")
    )
    parent = models.ForeignKey(
        DeliveryPoint, models.PROTECT, related_name="sub_meters", verbose_name=_("main meter's point")
    )
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"), null=True, blank=True)
    deducted = models.BooleanField(
        _("taken off the main point's bill"),
        default=True,
        help_text=_("Otherwise it counts only in the main meter's balance."),
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["start", "pk"]
        verbose_name = _("sub-meter")
        verbose_name_plural = _("sub-meters")
        constraints = [
            models.CheckConstraint(
                name="sub_meter_dates_in_order",
                condition=Q(end__gte=F("start")),
                violation_error_message=_("The end is before the start."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.parent.code} → {self.point.code}"

    @property
    def period(self) -> Period:
        return Period(self.start, self.end or date.max)

    def clean(self) -> None:
        if not (self.point_id and self.parent_id and self.start):
            return
        together = SubMeter.objects.filter(start__lte=self.period.end).exclude(end__lt=self.start)
        together = together.exclude(pk=self.pk)
        if other := together.filter(point=self.point_id).first():
            raise ValidationError(
                _("On some of these days the point already lies behind %(code)s.")
                % {"code": other.parent.code}
            )
        above, found = set[int](), {self.parent_id}
        while found:
            above |= found
            found = set(together.filter(point__in=found).values_list("parent", flat=True)) - above
        if self.point_id in above:
            raise ValidationError(_("A point cannot lie behind itself, or behind its own sub-meter."))
