from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import MessageField, PrintedNumberField
from taryfikator.common.periods import Period
from taryfikator.common.tables.models import Upload
from taryfikator.customers.models.customers import DeliveryPoint
from taryfikator.customers.models.meters import Meter, Reading, Register
from taryfikator.customers.registers import MAX_DEMAND, OTHER_REGISTERS


class QueuedReading(models.Model):
    """A doubtful value, or with no value a zone left unread. It holds its bill back until a clerk decides."""

    register = models.ForeignKey(Register, models.CASCADE, related_name="queued", verbose_name=_("register"))
    date = models.DateField(_("reading date"))
    value = PrintedNumberField(_("reading"), null=True)
    method = models.CharField(_("how it was read"), max_length=10, choices=Reading.Method)
    doubt = MessageField(_("doubt"))

    class Meta:
        verbose_name = _("doubtful reading")
        verbose_name_plural = _("doubtful readings")
        constraints = [models.UniqueConstraint(name="one_queued_reading_a_day", fields=["register", "date"])]

    def __str__(self) -> str:
        return f"{self.register}, {self.date}"


class RejectedReading(models.Model):
    """A queued value that a clerk did not accept. The same file, imported again, does not bring it back."""

    register = models.ForeignKey(Register, models.CASCADE, related_name="rejected")
    date = models.DateField()
    value = PrintedNumberField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.register_id} {self.date} {self.value}"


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
        return f"{self.meter}, {self.start}"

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


class ProfileUpload(Upload):
    """`point` is for a file that names none."""

    point = models.ForeignKey(DeliveryPoint, models.CASCADE, null=True, related_name="+")


class UploadedSeries(models.Model):
    """One channel of one point, between the file's check and its storing. Packed like a `ProfileMonth`."""

    upload = models.ForeignKey(ProfileUpload, models.CASCADE, related_name="series", db_index=False)
    point = models.ForeignKey(DeliveryPoint, models.CASCADE, related_name="+", db_index=False)
    channel = models.CharField(max_length=30)
    start = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    missing = models.PositiveIntegerField()
    values = models.BinaryField()
    flags = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="series_once_in_a_file", fields=["upload", "point", "channel"])
        ]

    def __str__(self) -> str:
        return f"{self.point_id} {self.channel}"
