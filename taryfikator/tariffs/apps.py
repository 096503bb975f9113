from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class TariffsApp(AppConfig):
    name = "taryfikator.tariffs"
    verbose_name = _("Tariffs")
