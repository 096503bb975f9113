from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.common.countries import POLAND
from taryfikator.common.identifiers import IdentifierField


class Addressed(models.Model):
    street = models.CharField(_("street and number"), max_length=200, blank=True)
    postcode = IdentifierField(_("postcode"), kind="postcode", blank=True)
    city = models.CharField(_("city"), max_length=100, blank=True)

    class Meta:
        abstract = True

    @property
    def town(self) -> str:
        return f"{self.postcode} {self.city}".strip()

    @property
    def address(self) -> str:
        return ", ".join(filter(None, [self.street, self.town]))


class PostedTo(models.Model):
    """Where the post goes, if not to the party's own address."""

    POSTAL = ("postal_name", "postal_street", "postal_postcode", "postal_city", "postal_country")

    postal_country = IdentifierField(_("post: country"), kind="country", default=POLAND)
    postal_name = models.CharField(
        _("post: addressee"), max_length=250, blank=True, help_text=_("If it differs.")
    )
    postal_street = models.CharField(_("post: street and number"), max_length=200, blank=True)
    postal_postcode = IdentifierField(_("post: postcode"), kind="postcode", blank=True)
    postal_city = models.CharField(_("post: city"), max_length=100, blank=True)

    class Meta:
        abstract = True

    def postal_errors(self) -> dict[str, object]:
        if not (self.postal_name or self.postal_street or self.postal_postcode or self.postal_city):
            return {}
        needed = ("postal_street", "postal_city", *["postal_postcode"] * (self.postal_country == POLAND))
        return {name: _("A postal address needs this.") for name in needed if not getattr(self, name)}
