"""Prices agreed in a contract, and the offers that many contracts share."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.errors import Refusal
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY
from taryfikator.common.search import SearchTextField
from taryfikator.common.translation import as_validation_error
from taryfikator.customers.models.contracts import Contract
from taryfikator.tariffs.market.models import MarketSeries
from taryfikator.tariffs.rating.schema import parse
from taryfikator.tariffs.rating.terms import Terms

# A higher one was surely meant for a MWh.
MOST_ZL_PER_KWH = 20
INDEX_FIELDS = ("margin", "floor", "cap", "average_floor", "average_cap")


def _per_mwh(label: Any, help_text: Any = "") -> PrintedNumberField:
    return PrintedNumberField(label, null=True, blank=True, help_text=help_text)


class DatedPrices(models.Model):
    """What is left empty stays as the sales tariff has it."""

    valid_from = models.DateField(_("prices valid from"))
    prices = models.JSONField(_("net prices by zone, zł/kWh"), default=dict, blank=True)
    series = models.ForeignKey(
        MarketSeries,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("series of prices"),
    )
    margin = _per_mwh(_("margin, zł/MWh"))
    floor = _per_mwh(_("lowest price, zł/MWh"), _("With none, a negative price counts as it is."))
    cap = _per_mwh(_("highest price, zł/MWh"))
    average_floor = _per_mwh(_("lowest monthly average, zł/MWh"))
    average_cap = _per_mwh(_("highest monthly average, zł/MWh"))
    discount_percent = PrintedNumberField(
        _("discount on energy, per cent"), null=True, blank=True, validators=[MaxValueValidator(100)]
    )
    excise_added = models.BooleanField(_("excise is added to the price"), default=False)
    trade_fee = PrintedNumberField(_("trade fee, zł a month"), null=True, blank=True)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.series_id is None and any(getattr(self, name) is not None for name in INDEX_FIELDS):
            raise ValidationError({"series": _("A margin or a limit needs its series of prices.")})
        with as_validation_error():
            terms = parse(Terms, self.own_terms())
            if terms.prices and terms.index:
                raise Refusal("invalid_input", msg("Give prices by zone or a market price, not both."))
            if (highest := max((terms.prices or {}).values(), default=Decimal(0))) > MOST_ZL_PER_KWH:
                text = msg(
                    "%(price)s zł is too much for a kWh. Divide a price for a MWh by 1000.", price=highest
                )
                raise Refusal("invalid_input", text)

    def own_terms(self) -> dict[str, Any]:
        """By the names of rating's `Terms`."""
        limits = {name: value for name in INDEX_FIELDS if (value := getattr(self, name)) is not None}
        values = {
            "prices": self.prices or None,
            "index": self.series and {"series": self.series.code} | limits,
            "discount_percent": self.discount_percent,
            "excise_added": self.excise_added or None,
            "trade_fee": self.trade_fee,
        }
        return {name: value for name, value in values.items() if value is not None}


Dated = TypeVar("Dated", bound=DatedPrices)


def _latest_by(rows: Sequence[Dated], day: date) -> Dated | None:
    return next((row for row in reversed(rows) if row.valid_from <= day), None)


class Offer(models.Model):
    name = models.CharField(
        _("name"), max_length=100, unique=True, help_text=_("Customers see it on their invoices.")
    )
    search_text = SearchTextField(sources=("name",))
    history = HistoricalRecords(excluded_fields=["search_text"])

    class Meta:
        ordering = ["name"]
        verbose_name = _("offer")
        verbose_name_plural = _("offers")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        with as_validation_error("name"):
            parse(Terms, {"offer": self.name[:100]})

    def terms_on(self, day: date) -> dict[str, Any]:
        row = _latest_by(list(self.dated_prices.all()), day)
        if row is None:
            text = msg(
                "The offer “%(offer)s” has no prices for %(day)s. Enter them in the offer.",
                offer=self.name,
                day=day,
            )
            raise Refusal("missing_rate", text, "missing_agreed_price")
        return row.own_terms() | {"offer": self.name}


class OfferPrices(DatedPrices):
    """They hold for every contract on the offer, until its next ones."""

    offer = models.ForeignKey(Offer, models.CASCADE, related_name="dated_prices", verbose_name=_("offer"))
    history = HistoricalRecords()

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("prices of the offer")
        verbose_name_plural = _("prices of the offer")
        constraints = [
            models.UniqueConstraint(
                name="one_set_of_offer_prices_a_day",
                fields=["offer", "valid_from"],
                violation_error_message=_("There are already prices from that day. Change those."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.valid_from:%d.%m.%Y}"


class AgreedPrices(DatedPrices):
    """A contract's own prices, or an offer. What is given beside an offer replaces that part of it."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="agreed_prices", verbose_name=_("contract")
    )
    valid_to = models.DateField(
        _("prices valid until"),
        null=True,
        blank=True,
        help_text=_("After it, the sales tariff's prices apply. Empty means until the next agreed prices."),
    )
    offer = models.ForeignKey(
        Offer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="agreed_prices",
        verbose_name=_("offer"),
        help_text=_("What you enter beside an offer replaces that part of it."),
    )
    history = HistoricalRecords()

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("agreed prices")
        verbose_name_plural = _("agreed prices")
        constraints = [
            models.UniqueConstraint(
                name="one_set_of_agreed_prices_a_day",
                fields=["contract", "valid_from"],
                violation_error_message=_("There are already prices from that day. Change those."),
            ),
            models.CheckConstraint(
                name="agreed_prices_dates_in_order",
                condition=Q(valid_to__gte=F("valid_from")),
                violation_error_message=_("The end is before the start."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.contract}, {self.valid_from:%d.%m.%Y}"

    def terms_on(self, day: date) -> dict[str, Any]:
        own, offered = self.own_terms(), self.offer.terms_on(day) if self.offer else {}
        if own.keys() & {"prices", "index"}:
            offered = {name: value for name, value in offered.items() if name not in ("prices", "index")}
        return offered | own

    def change_days(self) -> Iterator[date]:
        yield self.valid_from
        if self.valid_to and self.valid_to < date.max:
            yield self.valid_to + DAY
        if self.offer:
            yield from (row.valid_from for row in self.offer.dated_prices.all())


def with_offers(rows: models.QuerySet[AgreedPrices]) -> models.QuerySet[AgreedPrices]:
    dated = models.Prefetch("offer__dated_prices", OfferPrices.objects.select_related("series"))
    return rows.select_related("series").prefetch_related(dated)


def agreed_prices_of(contract: Contract) -> list[AgreedPrices]:
    """In order. A reader of many contracts puts them into `loaded_agreed_prices`."""
    loaded = getattr(contract, "loaded_agreed_prices", None)
    return list(with_offers(contract.agreed_prices.all())) if loaded is None else loaded


def agreed_on(rows: Sequence[AgreedPrices], day: date) -> dict[str, Any]:
    row = _latest_by(rows, day)
    return row.terms_on(day) if row and day <= (row.valid_to or day) else {}
