from django.utils.translation import gettext_lazy as _

from taryfikator.customers.models import Contract


class PrepaidContract(Contract):
    """Gives these contracts a list of their own."""

    class Meta:
        proxy = True
        default_permissions = ("view",)
        verbose_name = _("prepaid contract")
        verbose_name_plural = _("prepaid sales")
