from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.addresses import Addressed
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.identifiers import IdentifierField
from taryfikator.common.search import SearchTextField, SortKeyField
from taryfikator.common.translation import show_number


class Company(Addressed):
    """Owns tariffs, issues invoices, or both."""

    name = models.CharField(_("name"), max_length=250)
    slug = models.SlugField(
        _("code"), max_length=40, unique=True, help_text=_("Used in files and web addresses.")
    )
    issues_invoices = models.BooleanField(_("issues invoices"), default=False)
    nip = IdentifierField(_("NIP"), kind="nip", blank=True)
    bank_account = IdentifierField(_("bank account"), kind="account", blank=True)
    payment_days = models.PositiveSmallIntegerField(
        _("days to pay"), default=14, validators=[MaxValueValidator(365)]
    )
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    invoice_footer = models.CharField(
        _("invoice footer"),
        max_length=400,
        blank=True,
        help_text=_("Such as the court register and share capital."),
    )
    information_place = models.CharField(
        _("where customers find more information"),
        max_length=200,
        blank=True,
        help_text=_(
            "A web address or an office. A seller's invoices point to it for typical use, the effect on the "
            "environment, ways to save energy and efficient appliances."
        ),
    )
    illegal_consumption_taxed = models.BooleanField(
        _("VAT on illegal consumption"),
        default=False,
        help_text=_("Courts differ. Without VAT it is charged on a debit note, and with VAT on an invoice."),
    )
    second_person_publishes = models.BooleanField(_("a second person publishes tariffs"), default=True)
    search_text = SearchTextField(sources=("name", "slug", "nip"))
    sort_key = SortKeyField(sources=("name",))
    history = HistoricalRecords(excluded_fields=["search_text", "sort_key"])

    class Meta:
        ordering = ["-issues_invoices", "sort_key"]
        verbose_name = _("company")
        verbose_name_plural = _("companies")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        lacking = [
            name for name in ("nip", "bank_account", "street", "postcode", "city") if not getattr(self, name)
        ]
        if self.issues_invoices and lacking:
            raise ValidationError(dict.fromkeys(lacking, _("A company that issues invoices needs this.")))


def _share(label: Any) -> PrintedNumberField:
    return PrintedNumberField(label, default=Decimal(0), validators=[MaxValueValidator(100)])


class FuelMix(models.Model):
    """What the energy that a company sold in one year was made from, in per cent."""

    SOURCES = ("renewables", "hard_coal", "lignite", "gas", "nuclear", "other")
    # Published shares are rounded.
    LEEWAY = Decimal("0.1")

    company = models.ForeignKey(
        Company,
        models.CASCADE,
        related_name="fuel_mixes",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    year = models.PositiveSmallIntegerField(
        _("year of sale"), validators=[MinValueValidator(2000), MaxValueValidator(2099)]
    )
    renewables = _share(_("renewable sources"))
    hard_coal = _share(_("hard coal"))
    lignite = _share(_("lignite"))
    gas = _share(_("natural gas"))
    nuclear = _share(_("nuclear power"))
    other = _share(_("other sources"))
    history = HistoricalRecords()

    class Meta:
        ordering = ["-year"]
        verbose_name = _("fuel mix")
        verbose_name_plural = _("fuel mixes")
        constraints = [models.UniqueConstraint(name="one_fuel_mix_a_year", fields=["company", "year"])]

    def __str__(self) -> str:
        return f"{self.company}, {self.year}"

    def clean(self) -> None:
        total = sum(getattr(self, source) or 0 for source in self.SOURCES)
        if abs(total - 100) > self.LEEWAY:
            raise ValidationError(
                _("The shares add up to %(total)s%%, not 100%%.") % {"total": show_number(total)}
            )
