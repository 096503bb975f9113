from django.db import models
from django.utils.translation import gettext_lazy as _


class Kind(models.TextChoices):
    INVOICE = "invoice", _("invoice")


DEFAULT_PATTERNS = {Kind.INVOICE.value: "FV/{year}/{number:05}"}
