from datetime import timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.customers.models.customers import Customer

INVITATION_LASTS = timedelta(days=14)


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
        default_permissions = ("add", "delete", "view")
        constraints = [models.UniqueConstraint(name="one_access_to_an_account", fields=["user", "customer"])]

    def __str__(self) -> str:
        return f"{self.user} – {self.customer}"


class Invitation(models.Model):
    """Its link is made when the e-mail is sent. Only a digest of it is kept."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="invitations")
    email = models.EmailField()
    digest = models.CharField(max_length=64, blank=True, db_index=True)
    invited_at = models.DateTimeField(default=timezone.now)
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    sent_at = models.DateTimeField(null=True)
    failed = models.BooleanField(default=False)
    accepted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="accepted_invitations"
    )

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.email

    @property
    def has_expired(self) -> bool:
        return self.sent_at is not None and self.sent_at + INVITATION_LASTS < timezone.now()
