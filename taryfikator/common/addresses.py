from django.db import models
from django.utils.translation import gettext_lazy as _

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
