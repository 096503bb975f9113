from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ComplaintsApp(AppConfig):
    name = "taryfikator.complaints"
    verbose_name = _("Cases")
