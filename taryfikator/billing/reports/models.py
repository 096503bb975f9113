from django.db import models
from django.utils.translation import gettext_lazy as _


class Report(models.Model):
    """It has no table. It gives the reports their pages and their permission."""

    class Meta:
        managed = False
        verbose_name = _("report")
        verbose_name_plural = _("reports")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return str(self._meta.verbose_name)
