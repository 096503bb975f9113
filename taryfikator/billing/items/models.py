from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import PrintedNumberField
from taryfikator.customers.models import Contract

MOST_ZLOTE = 10**9
MOST_PLACES = 6


class Vat(models.TextChoices):
    STANDARD = "23", "23%"
    REDUCED = "8", "8%"
    LOWEST = "5", "5%"
    ZERO = "0", "0%"
    EXEMPT = "exempt", _("exempt")
    OUTSIDE = "outside", _("outside VAT")


class SignedNumberField(PrintedNumberField):
    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{"min_value": None, **kwargs})


class Priced(models.Model):
    """What a clerk says of a line: on a contract, or on an invoice written by hand."""

    name = models.CharField(_("name on the invoice"), max_length=250)
    quantity = PrintedNumberField(_("Quantity"), default=Decimal(1))
    price = SignedNumberField(_("Price, zł"), help_text=_("A rebate's is negative."))
    includes_vat = models.BooleanField(_("the price includes VAT"), default=False)
    vat = models.CharField(_("VAT"), max_length=10, choices=Vat, default=Vat.STANDARD)
    exemption = models.CharField(
        _("legal basis of the exemption"),
        max_length=250,
        blank=True,
        help_text=_("Such as “art. 43 ust. 1 pkt 36 ustawy o VAT”."),
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        if errors := pricing_errors(self.quantity, self.price, self.vat, self.exemption):
            raise ValidationError(errors)


def pricing_errors(quantity: Any, price: Any, vat: str, exemption: str) -> dict[str, Any]:
    errors: dict[str, Any] = {}
    if (vat == Vat.EXEMPT) != bool(exemption.strip()):
        errors["exemption"] = _("Give the legal basis for an exempt item, and for no other.")
    if not (isinstance(quantity, Decimal) and isinstance(price, Decimal)):
        return errors
    for name, number in (("quantity", quantity), ("price", price)):
        if max(abs(number), abs(quantity * price)) >= MOST_ZLOTE:
            errors[name] = _("A line must come to less than a billion złoty.")
        elif number != round(number, MOST_PLACES):
            errors[name] = _("Give at most six decimal places.")
    if quantity <= 0:
        errors["quantity"] = _("The quantity must be above zero. A rebate has a negative price.")
    return errors


def vat_rate_of(vat: str) -> Decimal | None:
    return None if vat == Vat.OUTSIDE else Decimal(0 if vat == Vat.EXEMPT else vat)


class ContractItem(Priced):
    """It is billed with the contract's days, so changing it after that calls for a correction."""

    class Charged(models.TextChoices):
        BY_DAYS = "by_days", _("monthly, by days")
        WHOLE_MONTHS = "whole_months", _("monthly, in whole months")
        ONCE = "once", _("once")

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="items", verbose_name=_("contract"))
    charged = models.CharField(
        _("how it is charged"), max_length=15, choices=Charged, default=Charged.BY_DAYS
    )
    start = models.DateField(_("first day"), help_text=_("A one-off item goes on the invoice for this day."))
    end = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("Empty means the end of the contract.")
    )
    clause = models.CharField(
        _("Basis"), max_length=100, blank=True, help_text=_("Such as “§ 4 umowy”. It is printed.")
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["start", "pk"]
        verbose_name = _("other charge or rebate")
        verbose_name_plural = _("other charges and rebates")
        constraints = [
            models.CheckConstraint(
                name="item_dates_in_order",
                condition=Q(end__gte=F("start")),
                violation_error_message=_("The end is before the start."),
            ),
            models.UniqueConstraint(
                name="item_entered_once",
                fields=["contract", "name", "start"],
                violation_error_message=_("The contract already has an item of this name from this day."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name}, {self.contract}"

    def clean(self) -> None:
        super().clean()
        if not (self.contract_id and self.start):
            return
        contract, once = self.contract, self.charged == self.Charged.ONCE
        contract.customer.check_not_anonymised()
        if once and self.end not in (None, self.start):
            raise ValidationError({"end": _("A one-off item has only its first day.")})
        last = self.start if once else self.end or date.max
        if last < contract.first_billed_day or (not self.pk and self.start > (contract.end or date.max)):
            raise ValidationError(
                {"start": _("The contract is not billed here on these days. Write an invoice by hand.")}
            )
        alike = contract.items.filter(name=self.name, start__lte=last).exclude(charged=self.Charged.ONCE)
        if not once and alike.exclude(pk=self.pk).exclude(end__lt=self.start).exists():
            raise ValidationError(_("An item of this name runs on some of these days. End that one first."))
