from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CustomersApp(AppConfig):
    name = "taryfikator.customers"
    verbose_name = _("Customers")
