from django.apps import AppConfig, apps
from django.contrib.admin.apps import AdminConfig
from django.db.models.signals import post_migrate, pre_save


class ConfigApp(AppConfig):
    name = "taryfikator.config"

    def ready(self) -> None:
        from taryfikator.access.lockout import lift_for_a_new_password
        from taryfikator.access.roles import install_roles

        pre_save.connect(lift_for_a_new_password, sender=apps.get_model("auth", "User"))
        # An app with no models of its own is not told of migrations.
        post_migrate.connect(install_roles, sender=apps.get_app_config("common"))


class AdminApp(AdminConfig):
    default_site = "taryfikator.config.site.BackOffice"
