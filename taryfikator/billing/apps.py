from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class BillingApp(AppConfig):
    name = "taryfikator.billing"
    verbose_name = _("Billing")
