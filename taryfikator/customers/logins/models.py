from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.customers.models.customers import Customer


class PortalAccess(models.Model):
    """A login may see this customer's account. A login may hold several, and an account may have several logins."""

    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="portal_accesses", verbose_name=_("login")
    )
    customer = models.ForeignKey(
        Customer, models.CASCADE, related_name="portal_accesses", verbose_name=_("customer")
    )
    granted_at = models.DateTimeField(_("granted at"), default=timezone.now)

    class Meta:
        verbose_name = _("portal access")
        verbose_name_plural = _("portal accesses")
        constraints = [models.UniqueConstraint(name="one_access_to_an_account", fields=["user", "customer"])]

    def __str__(self) -> str:
        return f"{self.user} – {self.customer}"
