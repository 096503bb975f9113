from django.db import models
from django.utils.translation import gettext_lazy as _


class Kind(models.TextChoices):
    INVOICE = "invoice", _("invoice")
    DEBIT_NOTE = "debit_note", _("debit note")
    INTEREST_NOTE = "interest_note", _("interest note")


DEFAULT_PATTERNS: dict[str, str] = {
    Kind.INVOICE: "FV/{year}/{number:05}",
    Kind.DEBIT_NOTE: "NO/{year}/{number:05}",
    Kind.INTEREST_NOTE: "NOD/{year}/{number:05}",
}
