from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models.versions import TariffVersion


class Remark(models.Model):
    """A regulator's or a clerk's note on a version. It is never public, and never changes."""

    version = models.ForeignKey(TariffVersion, models.PROTECT, related_name="remarks")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    text = models.TextField(_("Your remark"), max_length=4000)
    made_at = models.DateTimeField(auto_now_add=True)

    guards = (Guard("remark", "A remark cannot be changed"),)

    class Meta:
        default_permissions = ("add",)
        ordering = ["pk"]
        verbose_name = _("remark")
        verbose_name_plural = _("remarks")

    def __str__(self) -> str:
        return self.text
