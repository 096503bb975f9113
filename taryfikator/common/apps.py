from importlib import import_module

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _

from taryfikator.common import triggers


class CommonApp(AppConfig):
    name = "taryfikator.common"
    verbose_name = _("System")

    def ready(self) -> None:
        pre_migrate.connect(triggers.drop_all, sender=self)
        post_migrate.connect(triggers.install_all, sender=self)
        autodiscover_modules("tasks")
        import_module("taryfikator.common.jobs.admin")
