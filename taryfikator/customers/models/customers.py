from typing import Any, get_args

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.addresses import Addressed, PostedTo
from taryfikator.common.countries import POLAND, clean_tax_id
from taryfikator.common.errors import Refusal
from taryfikator.common.fields import PrintedNumberField
from taryfikator.common.identifiers import IdentifierField
from taryfikator.common.search import SearchTextField, SortKeyField
from taryfikator.common.translation import show
from taryfikator.tariffs.rating.vocabulary import ConnectionGroup


class Customer(Addressed, PostedTo):
    class Kind(models.TextChoices):
        PERSON = "person", _("person")
        BUSINESS = "business", _("business")

    number = models.CharField(_("customer number"), max_length=40, unique=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.PERSON)
    name = models.CharField(_("name or business name"), max_length=250)
    country = IdentifierField(_("country"), kind="country", default=POLAND, help_text=_("Such as PL or DE."))
    nip = IdentifierField(_("NIP"), kind="nip", blank=True)
    tax_id = models.CharField(
        _("foreign tax number"),
        max_length=50,
        blank=True,
        help_text=_("For a buyer abroad, such as DE136695976."),
    )
    pesel = IdentifierField(_("PESEL"), kind="pesel", blank=True)
    regon = IdentifierField(_("REGON"), kind="regon", blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("phone"), max_length=40, blank=True)
    by_email = models.BooleanField(_("agreed to documents by e-mail"), default=False)
    vulnerable = models.BooleanField(
        _("vulnerable customer"), default=False, help_text=_("Protected from being cut off in winter.")
    )
    anonymised_on = models.DateField(_("anonymised on"), null=True, editable=False)
    search_text = SearchTextField(sources=("name", "number", "nip", "tax_id", "pesel", "regon", "address"))
    sort_key = SortKeyField(sources=("name",), db_index=True)
    history = HistoricalRecords(excluded_fields=["search_text", "sort_key"])

    class Meta:
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        permissions = [
            ("export_personal_data", "Can export a customer's personal data"),
            ("anonymise_customer", "Can anonymise customers"),
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def check_not_anonymised(self) -> None:
        if self.anonymised_on:
            raise ValidationError(_("This customer has been anonymised. Add a new one instead."))

    def clean(self) -> None:
        self.check_not_anonymised()
        is_abroad = self.country != POLAND
        errors: dict[str, Any] = self.postal_errors() | {
            name: _("An invoice needs this.")
            for name in ("street", "city", *["postcode"] * (not is_abroad))
            if not getattr(self, name)
        }
        if self.tax_id and not is_abroad:
            errors["tax_id"] = _("Only a buyer abroad has one. Choose the country, or give a NIP.")
        elif self.tax_id:
            try:
                self.tax_id = clean_tax_id(self.tax_id, self.country)
            except Refusal as refusal:
                errors["tax_id"] = show(refusal.message)
        elif self.kind == self.Kind.BUSINESS and not self.nip:
            if is_abroad:
                errors["tax_id"] = _("A business abroad needs its tax number, or a NIP.")
            else:
                errors["nip"] = _("A business needs its NIP.")
        if self.by_email and not self.email:
            errors["email"] = _("Documents by e-mail need an address.")
        if errors:
            raise ValidationError(errors)

    @property
    def page_url(self) -> str:
        return reverse("admin:customer_page", args=[self.pk])


class DeliveryPoint(Addressed):
    code = IdentifierField(_("PPE"), kind="ppe", unique=True)
    name = models.CharField(_("description"), max_length=100, blank=True, help_text=_("Such as “Unit 12”."))
    connection_group = models.CharField(
        _("connection group"),
        max_length=3,
        choices=[(one, one) for one in get_args(ConnectionGroup)],
        blank=True,
    )
    connection_power_kw = PrintedNumberField(_("connection power, kW"), null=True, blank=True)
    loss_limit_percent = PrintedNumberField(
        _("usual loss at most, per cent"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text=_("For a main meter: its balance marks a greater loss. Empty means 5."),
    )
    search_text = SearchTextField(sources=("code", "name", "address"))
    history = HistoricalRecords(excluded_fields=["search_text"])

    class Meta:
        verbose_name = _("delivery point")
        verbose_name_plural = _("delivery points")

    def __str__(self) -> str:
        return " – ".join(filter(None, [self.code, self.name or self.street]))
