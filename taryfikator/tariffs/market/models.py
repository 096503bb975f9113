from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import MessageField
from taryfikator.common.plain_words import NAMERS
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.rating.vocabulary import RCE, RCEM


class MarketSeries(models.Model):
    class Step(models.TextChoices):
        QUARTER = "quarter", _("every quarter-hour")
        MONTH = "month", _("every month")

    code = models.CharField(
        _("code"),
        max_length=40,
        unique=True,
        validators=[
            RegexValidator(r"\A[a-z][a-z0-9_-]*\Z", _("Use small unaccented letters, digits, _ and -."))
        ],
        help_text=_("Invoices name the series by it, so it cannot be changed later."),
    )
    name = models.CharField(_("name"), max_length=100)
    step = models.CharField(_("the price changes"), max_length=10, choices=Step)
    fetch_error = MessageField(blank=True, editable=False, default="")

    class Meta:
        ordering = ["code"]
        verbose_name = _("series of prices")
        verbose_name_plural = _("market prices")

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"

    def clean(self) -> None:
        if self.code in PSE_SERIES and self.step and self.step != PSE_SERIES[self.code][1]:
            raise ValidationError(
                {"step": _("The codes rce and rcem are PSE's: by quarter-hour, and by month.")}
            )

    @property
    def is_monthly(self) -> bool:
        return self.step == self.Step.MONTH


# PSE's series, which the law of prosumers names. Each is made when first needed.
PSE_SERIES = {RCE: ("RCE", MarketSeries.Step.QUARTER), RCEM: ("RCEm", MarketSeries.Step.MONTH)}


class PriceVersion(models.Model):
    """One import or entry. It holds only the days that it changed."""

    guards = (Guard("price_version", "A version of prices is never changed."),)

    series = models.ForeignKey(
        MarketSeries, models.PROTECT, related_name="versions", verbose_name=_("series of prices")
    )
    number = models.PositiveIntegerField(_("version"))
    stored_at = models.DateTimeField(_("stored at"), default=timezone.now)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    source = MessageField(_("source"))
    start = models.DateField(_("from"))
    end = models.DateField(_("to"))
    added = models.PositiveIntegerField(_("new prices"))
    corrected = models.PositiveIntegerField(_("corrected prices"))
    corrected_days = models.JSONField(
        default=list, help_text="For each month, the first and last day on which a price changed or went."
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["series", "number"]
        verbose_name = _("version of prices")
        verbose_name_plural = _("versions of prices")
        default_permissions = ("add", "view")
        constraints = [models.UniqueConstraint(name="one_version_a_number", fields=["series", "number"])]

    def __str__(self) -> str:
        return f"{self.series.code} {self.number}"


class StoredPrices(models.Model):
    """A day's prices, or on a month's first day its one price. The latest version of a day counts."""

    guards = (Guard("stored_prices", "A version of prices is never changed."),)

    version = models.ForeignKey(PriceVersion, models.PROTECT, related_name="days")
    day = models.DateField(db_index=True)
    prices = models.TextField(help_text="In zł/MWh, parted by semicolons. A missing one is empty.")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="a_day_once_in_a_version", fields=["version", "day"])]

    def __str__(self) -> str:
        return str(self.day)


def name_of_series(code: str) -> str:
    return MarketSeries.objects.filter(code=code).values_list("name", flat=True).first() or code


NAMERS["series “%(name)s”"] = name_of_series
