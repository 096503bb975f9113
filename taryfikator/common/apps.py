from django.apps import AppConfig, apps
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _

from taryfikator.common import triggers
from taryfikator.common.features import load_features
from taryfikator.common.natural_order import teach_sqlite
from taryfikator.common.search_indexes import install_search_indexes


class CommonApp(AppConfig):
    name = "taryfikator.common"
    verbose_name = _("System")

    def ready(self) -> None:
        connection_created.connect(teach_sqlite)
        pre_migrate.connect(triggers.drop_all, sender=self)
        post_migrate.connect(triggers.install_all, sender=self)
        post_migrate.connect(install_search_indexes, sender=self)
        for app in apps.get_app_configs():
            if app.name.startswith("taryfikator."):
                load_features(app.name, "tasks")
                load_features(app.name, "admin")
