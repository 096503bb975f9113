from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.billing.documents.models import Document
from taryfikator.common.addresses import Addressed
from taryfikator.common.fields import MoneyField, PrintedNumberField
from taryfikator.common.search import SearchTextField
from taryfikator.common.translation import choices
from taryfikator.customers.models import Contract, Customer, DeliveryPoint
from taryfikator.tariffs.models import Company, Tariff
from taryfikator.tariffs.rating.vocabulary import CONNECTION_PURPOSES, FACTS

ABOVE_ZERO = [MinValueValidator(Decimal("0.001"))]
AN_AMOUNT = [MinValueValidator(0), MaxValueValidator(10**10)]


def _number(label: Any, help_text: Any = "") -> PrintedNumberField:
    return PrintedNumberField(label, null=True, blank=True, help_text=help_text)


def _amount(label: Any, help_text: Any = "") -> "MoneyField[Any, Decimal | None]":
    return MoneyField(label, null=True, blank=True, validators=AN_AMOUNT, help_text=help_text)


def _flag(label: Any, help_text: Any = "") -> "models.BooleanField[bool, bool]":
    return models.BooleanField(label, default=False, help_text=help_text)


def _step(label: Any) -> "models.DateField[Any, Any]":
    return models.DateField(label, null=True, blank=True)


class ConnectionContract(Addressed):
    """From the application to the day that power is on. Most fields have the names of rating's `Connection`."""

    class State(models.TextChoices):
        APPLIED = "applied", _("application")
        CONDITIONS = "conditions", _("conditions issued")
        SIGNED = "signed", _("contract signed")
        BUILT = "built", _("built")
        CONNECTED = "connected", _("connected")
        WITHDRAWN = "withdrawn", _("given up")

    class Network(models.TextChoices):
        LOW = "low", _("up to 1 kV")
        MEDIUM = "medium", _("above 1 kV and below 110 kV")
        HIGH = "high", _("110 kV")
        HIGHEST = "highest", _("above 110 kV")

    number = models.CharField(_("contract number"), max_length=40, unique=True)
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.APPLIED)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="connections", verbose_name=_("customer")
    )
    issuer = models.ForeignKey(
        Company,
        models.PROTECT,
        related_name="+",
        verbose_name=_("invoiced by"),
        limit_choices_to={"issues_invoices": True},
    )
    tariff = models.ForeignKey(
        Tariff,
        models.PROTECT,
        related_name="+",
        verbose_name=_("distribution tariff"),
        limit_choices_to={"scope__in": ["distribution", "both"]},
    )
    point = models.ForeignKey(
        DeliveryPoint,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="connections",
        verbose_name=_("delivery point"),
        help_text=_("For more power or rebuilding. A new connection gets its point when it is connected."),
    )

    network = models.CharField(
        _("voltage of the network"), max_length=10, choices=Network, default=Network.LOW
    )
    purpose = models.CharField(
        _("purpose"), max_length=20, choices=choices(CONNECTION_PURPOSES), default="consumption"
    )
    line = models.CharField(
        _("kind of line"), max_length=10, choices=choices(FACTS["line"][1]), default="cable"
    )
    power_kw = PrintedNumberField(_("connection power, kW"), validators=ABOVE_ZERO)
    previous_power_kw = _number(_("connection power so far, kW"), _("If empty, that of the delivery point."))
    installed_kw = _number(_("installed power, kW"), _("Of a source, if it differs."))
    fuse_a = _number(_("fuse, A"))
    length_m = _number(_("length of the line, m"))
    temporary = _flag(_("temporary, or for a year at most"))
    rebuild = _flag(_("the line is replaced or rebuilt"))
    to_three_phases = _flag(_("from one phase to three"))
    existing_network = _flag(_("no new line is built"))
    reserve = _flag(_("reserve supply"))
    additional = _flag(_("a further connection"))
    outside_plan = _flag(_("outside the municipal supply plan"))
    own_documentation = _flag(_("the customer supplies the documentation"))
    outlay = _amount(_("expected outlay, net zł"), _("Where the tariff takes the fee from it."))
    agreed_fee = _amount(_("agreed fee, net zł"), _("Where the tariff leaves the fee to the contract."))
    actual_outlay = _amount(_("actual outlay, net zł"))

    applied_on = models.DateField(_("applied for on"), default=timezone.localdate)
    conditions_on = _step(_("conditions issued on"))
    conditions_until = _step(_("conditions valid until"))
    conditions = models.TextField(_("technical conditions"), blank=True, max_length=5000)
    signed_on = _step(_("signed on"))
    build_by = _step(_("to be built by"))
    built_on = _step(_("built on"))
    connected_on = _step(_("connected on"))

    signed = models.JSONField(
        default=dict, blank=True, help_text="The parties, group and fee, as they were signed."
    )
    advances = models.ManyToManyField(Document, related_name="+", blank=True)
    invoice = models.ForeignKey(Document, models.SET_NULL, null=True, blank=True, related_name="+")
    search_text = SearchTextField(sources=("number", "address"))
    history = HistoricalRecords(excluded_fields=["search_text", "signed"])

    class Meta:
        verbose_name = _("connection contract")
        verbose_name_plural = _("connection contracts")

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if self.point:
            if self.previous_power_kw is None and not (self.reserve or self.additional):
                self.previous_power_kw = self.point.connection_power_kw
            if not self.street:
                self.street, self.postcode, self.city = (
                    self.point.street,
                    self.point.postcode,
                    self.point.city,
                )
        if not (self.street and self.city):
            raise ValidationError(_("Give the address of the premises."))
        extends_a_point = self.point and not (self.reserve or self.additional)
        if self.previous_power_kw is None and (self.rebuild or extends_a_point):
            raise ValidationError({"previous_power_kw": _("This field is required.")})
        grows = None in (self.power_kw, self.previous_power_kw) or self.power_kw > (
            self.previous_power_kw or 0
        )
        if not (grows or self.rebuild):
            raise ValidationError(
                {"power_kw": _("It must be above the power so far, unless the line is rebuilt.")}
            )

    @property
    def is_open(self) -> bool:
        """Its facts can change until it is signed."""
        return self.state in (self.State.APPLIED, self.State.CONDITIONS)


class ServiceOrder(models.Model):
    """One visit. It is priced under the contract's tariff on the day that it is done."""

    contract = models.ForeignKey(
        Contract, models.PROTECT, related_name="service_orders", verbose_name=_("contract")
    )
    ordered_on = models.DateField(_("ordered on"), default=timezone.localdate)
    done_on = _step(_("done on"))
    note = models.CharField(_("note"), max_length=250, blank=True)
    invoice = models.ForeignKey(Document, models.SET_NULL, null=True, blank=True, related_name="+")
    history = HistoricalRecords()

    class Meta:
        verbose_name = _("service order")
        verbose_name_plural = _("service orders")

    def __str__(self) -> str:
        return f"{self.contract} / {self.pk}"


class OrderedService(models.Model):
    """The fields of rating's `Task`."""

    order = models.ForeignKey(ServiceOrder, models.CASCADE, related_name="services")
    code = models.CharField(_("service"), max_length=40)
    count = PrintedNumberField(_("number or hours"), default=Decimal(1), validators=ABOVE_ZERO)
    cost = _amount(_("third party's cost, zł"))
    fault_confirmed = _flag(_("a fault was confirmed"))
    customer_owns_meter = _flag(_("the customer's own meter"))
    moved_outside = _flag(_("moved out of the dwelling"))

    class Meta:
        ordering = ["pk"]
        verbose_name = _("service")
        verbose_name_plural = _("services")

    def __str__(self) -> str:
        return self.code
