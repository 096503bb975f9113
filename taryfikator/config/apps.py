from django.apps import AppConfig
from django.contrib.admin.apps import AdminConfig


class ConfigApp(AppConfig):
    name = "taryfikator.config"


class AdminApp(AdminConfig):
    default_site = "taryfikator.config.site.BackOffice"
