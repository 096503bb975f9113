from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.errors import Refusal
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.messages import msg
from taryfikator.common.search import SearchTextField
from taryfikator.common.translation import as_validation_error
from taryfikator.customers.models.customers import Customer, DeliveryPoint
from taryfikator.customers.models.recipients import Recipient
from taryfikator.tariffs.models import Company, Tariff

if TYPE_CHECKING:
    from taryfikator.customers.models.tariff_changes import TariffChange


class Contract(models.Model):
    """Sale, distribution or both, for one delivery point. What may change over time is in its terms.

    Its own tariffs are those of its first day; `tariffs_on` gives any day's.
    """

    # Apps above this one may refuse an edit here, by raising a `ValidationError`.
    edit_checks: list[Callable[["Contract"], None]] = []

    number = models.CharField(_("contract number"), max_length=40, unique=True)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contracts", verbose_name=_("customer")
    )
    point = models.ForeignKey(
        DeliveryPoint, models.PROTECT, related_name="contracts", verbose_name=_("delivery point")
    )
    recipient = models.ForeignKey(
        Recipient,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="contracts",
        verbose_name=_("recipient"),
        help_text=_("If invoices name one beside the buyer, such as a municipality's school."),
    )
    issuer = models.ForeignKey(
        Company,
        models.PROTECT,
        related_name="contracts",
        verbose_name=_("invoiced by"),
        limit_choices_to={"issues_invoices": True},
    )
    sales_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("sales tariff"),
        limit_choices_to={"scope__in": ["sale", "both"]},
    )
    distribution_tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("distribution tariff"),
        limit_choices_to={"scope__in": ["distribution", "both"]},
    )
    signed_on = models.DateField(
        _("signed on"), null=True, blank=True, help_text=_("Empty means the first day.")
    )
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"), null=True, blank=True)
    successor_takes_over = models.BooleanField(_("a successor takes over the ordered power"), default=False)
    billing_start = models.DateField(
        _("billed here from"),
        null=True,
        blank=True,
        help_text=_("If another system billed the earlier days."),
    )
    previous_annual_kwh = PrintedNumberField(
        _("earlier yearly use, kWh"),
        null=True,
        blank=True,
        help_text=_("Stands in for the days of the last year that have no readings here."),
    )
    reading_day = models.PositiveSmallIntegerField(
        _("reading day"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(28)],
        help_text=_("The day of the month on which periods end. Empty means the last."),
    )
    payment_days = models.PositiveSmallIntegerField(
        _("days to pay"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(365)],
        help_text=_("If not the company's."),
    )
    shares_invoice = models.BooleanField(
        _("shared invoice"),
        default=False,
        help_text=_("The customer's contracts with this mark go on one invoice."),
    )
    forecasts = models.BooleanField(
        _("monthly forecasts"),
        default=False,
        help_text=_("In a cycle longer than a month, instalments are invoiced and later set off."),
    )
    forecasts_until = models.DateField(
        _("forecasts end on"),
        null=True,
        blank=True,
        help_text=_("The end of the month in which the customer asked to be billed on real data."),
    )
    search_text = SearchTextField(sources=("number",))
    history = HistoricalRecords(excluded_fields=["search_text"])

    class Meta:
        verbose_name = _("contract")
        verbose_name_plural = _("contracts")
        constraints = [
            models.CheckConstraint(
                name="contract_has_a_tariff",
                condition=~Q(sales_tariff=None, distribution_tariff=None),
                violation_error_message=_("Choose a sales tariff, a distribution tariff or both."),
            ),
            models.CheckConstraint(
                name="contract_dates_in_order",
                condition=Q(end__gte=F("start")),
                violation_error_message=_("The end is before the start."),
            ),
            models.CheckConstraint(
                name="billing_starts_within_contract",
                condition=Q(billing_start__gte=F("start")),
                violation_error_message=_("Billing cannot start before the contract does."),
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        for check in self.edit_checks if self.pk else ():
            check(self)
        if self.customer_id:
            self.customer.check_not_anonymised()
            if self.recipient and self.recipient.customer_id != self.customer_id:
                raise ValidationError({"recipient": _("This recipient belongs to another customer.")})
        if self.point_id and self.start:
            with as_validation_error():
                self.check_alone_at_its_point()

    def check_alone_at_its_point(self) -> None:
        """On any day, one contract sells to a point and one distributes to it."""
        others = Contract.objects.filter(point=self.point_id, start__lte=self.end or date.max)
        others = others.exclude(pk=self.pk).exclude(end__lt=self.start).order_by("pk")
        if other := next(filter(self._shares_a_service, others), None):
            text = msg(
                "Contract %(number)s covers this delivery point on some of these days.", number=other.number
            )
            raise Refusal("invalid_input", text)

    def _shares_a_service(self, other: "Contract") -> bool:
        first, last = max(self.start, other.start), min(self.end or date.max, other.end or date.max)
        changes = (one.valid_from for one in (*self.all_tariff_changes, *other.all_tariff_changes))
        return any(
            getattr(self.tariffs_on(day), role) and getattr(other.tariffs_on(day), role)
            for day in (first, *(day for day in changes if first < day <= last))
            for role in ("sales_tariff_id", "distribution_tariff_id")
        )

    @property
    def all_tariff_changes(self) -> list[Any]:
        """In order. A reader of many contracts prefetches them, or fills `loaded_tariff_changes`."""
        if hasattr(self, "loaded_tariff_changes"):
            return self.loaded_tariff_changes
        return list(self.tariff_changes.all()) if self.pk else []

    def tariffs_on(self, day: date) -> "Contract | TariffChange":
        """The row whose `sales_tariff` and `distribution_tariff` hold on that day."""
        return next((one for one in reversed(self.all_tariff_changes) if one.valid_from <= day), self)

    def ruling_tariff_on(self, day: date) -> Tariff:
        """The one whose groups and zones the meter follows."""
        followed = self.tariffs_on(day)
        tariff = followed.distribution_tariff or followed.sales_tariff
        assert tariff is not None
        return tariff

    @property
    def all_terms(self) -> list[Any]:
        """In order. A reader of many contracts prefetches them into `loaded_terms`."""
        return self.loaded_terms if hasattr(self, "loaded_terms") else list(self.terms.all())

    @property
    def day_of_signing(self) -> date:
        return self.signed_on or self.start

    def has_forecasts_on(self, day: date) -> bool:
        return self.forecasts and day <= (self.forecasts_until or day)

    @property
    def first_billed_day(self) -> date:
        return self.billing_start or self.start

    @property
    def kind(self) -> str:
        now = self.tariffs_on(timezone.localdate())
        if now.sales_tariff_id and now.distribution_tariff_id:
            return str(_("comprehensive"))
        return str(_("sale") if now.sales_tariff_id else _("distribution"))
