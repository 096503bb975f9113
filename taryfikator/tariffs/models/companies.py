from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.addresses import Addressed
from taryfikator.common.identifiers import IdentifierField
from taryfikator.common.search import SearchTextField, SortKeyField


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
