from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.addresses import Addressed, PostedTo
from taryfikator.common.identifiers import IdentifierField
from taryfikator.common.search import SearchTextField
from taryfikator.customers.models.customers import Customer


class Recipient(Addressed, PostedTo):
    """A part of a buyer that takes the energy and is named on its invoices, such as a municipality's school."""

    class Role(models.TextChoices):
        BRANCH = "branch", _("branch or other recipient")
        LOCAL_GOVERNMENT = "local_government", _("unit of a local government")
        VAT_GROUP = "vat_group", _("member of a VAT group")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="recipients", verbose_name=_("Buyer"))
    name = models.CharField(_("recipient's name"), max_length=250)
    role = models.CharField(_("kind"), max_length=20, choices=Role, default=Role.BRANCH)
    nip = IdentifierField(_("NIP"), kind="nip", blank=True, help_text=_("Its own, not the buyer's."))
    internal_id = IdentifierField(
        _("internal identifier in KSeF"),
        kind="internal_id",
        blank=True,
        help_text=_("The buyer's NIP, a hyphen and five digits, if the buyer gave it one."),
    )
    search_text = SearchTextField(sources=("name", "nip", "address"))
    history = HistoricalRecords(excluded_fields=["search_text"])

    class Meta:
        verbose_name = _("recipient")
        verbose_name_plural = _("recipients")
        constraints = [
            models.UniqueConstraint(
                name="one_recipient_of_a_name",
                fields=["customer", "name"],
                violation_error_message=_("The customer already has a recipient of this name."),
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        errors: dict[str, Any] = self.postal_errors() | {
            name: _("An invoice needs this.")
            for name in ("street", "postcode", "city")
            if not getattr(self, name)
        }
        if self.role != self.Role.BRANCH and not (self.nip or self.internal_id):
            errors["nip"] = _("Without its NIP or internal identifier, it cannot see its invoices in KSeF.")
        if self.customer_id:
            self.customer.check_not_anonymised()
            if self.internal_id and self.internal_id[:10] not in (self.customer.nip, self.nip):
                errors["internal_id"] = _("It must begin with the buyer's NIP, or its own.")
            if self.pk and Recipient.objects.filter(pk=self.pk).exclude(customer=self.customer_id).exists():
                raise ValidationError(_("A recipient cannot pass to another buyer. Add a new one instead."))
        if errors:
            raise ValidationError(errors)
