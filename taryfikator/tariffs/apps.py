from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class TariffsApp(AppConfig):
    name = "taryfikator.tariffs"
    verbose_name = _("Tariffs")

    def ready(self) -> None:
        from taryfikator.tariffs.installing import keep_figures_in_step

        post_migrate.connect(keep_figures_in_step, sender=self)
