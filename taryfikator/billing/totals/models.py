from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Line


class TariffTotal(Line):
    """Stands for the totals in the menu and in permissions. It gives no way to a line."""

    guards: tuple[()] = ()  # type: ignore[assignment]

    class Meta:
        proxy = True
        default_permissions = ("view",)
        verbose_name = verbose_name_plural = _("totals by group and charge")
