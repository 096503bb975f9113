from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.formats import localize
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.search import SearchTextField
from taryfikator.common.translation import show
from taryfikator.customers.models.customers import DeliveryPoint
from taryfikator.customers.registers import register_name


class Meter(models.Model):
    """A meter while it is at one delivery point. Meters that are there together are added up, but for reserves."""

    point = models.ForeignKey(
        DeliveryPoint, models.PROTECT, related_name="meters", verbose_name=_("delivery point")
    )
    number = models.CharField(_("meter number"), max_length=40)
    multiplier = PrintedNumberField(
        _("multiplier"), default=Decimal(1), validators=[MinValueValidator(Decimal("0.001"))]
    )
    digits = models.PositiveSmallIntegerField(
        _("digits before the comma"),
        null=True,
        blank=True,
        validators=[MinValueValidator(3), MaxValueValidator(10)],
        help_text=_("Needed to recognise that the register has rolled over."),
    )
    installed_on = models.DateField(
        _("installed on"),
        null=True,
        blank=True,
        help_text=_("The day of its first reading, if it came during a contract."),
    )
    removed_on = models.DateField(_("removed on"), null=True, blank=True)
    reserve = models.BooleanField(
        _("reserve meter"), default=False, help_text=_("It is billed only while the main meter is faulty.")
    )
    customer_owned = models.BooleanField(_("owned by the customer"), default=False)
    remote = models.BooleanField(
        _("read remotely"), default=False, help_text=_("A remote reading or a profile shows this too.")
    )
    search_text = SearchTextField(sources=("number",))
    history = HistoricalRecords(excluded_fields=["search_text"])

    class Meta:
        verbose_name = _("meter")
        verbose_name_plural = _("meters")
        indexes = [models.Index(name="meters_by_number", fields=["number"])]
        constraints = [
            # A meter that is set up for other zones goes on as a new row with the same number.
            models.UniqueConstraint(
                name="meter_once_at_a_point",
                fields=["point", "number"],
                condition=Q(removed_on=None),
                violation_error_message=_("The point already has a meter with this number."),
            ),
            models.CheckConstraint(
                name="meter_dates_in_order",
                condition=Q(removed_on__gte=F("installed_on")),
                violation_error_message=_("The end is before the start."),
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def rolled_over(self, value: Decimal) -> Decimal:
        """What its dial shows on reaching that value."""
        return value % 10**self.digits if self.digits else value


class Register(models.Model):
    meter = models.ForeignKey(Meter, models.CASCADE, related_name="registers", verbose_name=_("meter"))
    code = models.SlugField(_("zone or quantity"), max_length=40, db_index=False)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("register")
        verbose_name_plural = _("registers")
        constraints = [models.UniqueConstraint(name="register_once_in_a_meter", fields=["meter", "code"])]

    def __str__(self) -> str:
        return f"{self.meter} – {show(register_name(self.code))}"


class Reading(models.Model):
    """The register's state at the end of the day. A changed value keeps its earlier ones in the history."""

    class Method(models.TextChoices):
        PHYSICAL = "physical", _("physical")
        REMOTE = "remote", _("remote")
        CUSTOMER = "customer", _("by the customer")
        ESTIMATED = "estimated", _("estimated")

    register = models.ForeignKey(
        Register, models.PROTECT, related_name="readings", verbose_name=_("register"), db_index=False
    )
    date = models.DateField(_("reading date"))
    value = PrintedNumberField(_("reading"), validators=[MinValueValidator(0), MaxValueValidator(10**10)])
    method = models.CharField(_("how it was read"), max_length=10, choices=Method, default=Method.PHYSICAL)
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("meter reading")
        verbose_name_plural = _("meter readings")
        indexes = [models.Index(name="readings_by_date", fields=["date", "id"])]
        constraints = [models.UniqueConstraint(name="one_reading_a_day", fields=["register", "date"])]

    def __str__(self) -> str:
        return f"{self.register}, {localize(self.date)}"
