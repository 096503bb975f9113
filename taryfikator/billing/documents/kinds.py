from django.db import models
from django.utils.translation import gettext_lazy as _


class Kind(models.TextChoices):
    INVOICE = "invoice", _("invoice")
    FORECAST = "forecast", _("forecast invoice")
    ADVANCE = "advance", _("advance invoice")
    CORRECTION = "correction", _("corrective invoice")
    DEBIT_NOTE = "debit_note", _("debit note")
    INTEREST_NOTE = "interest_note", _("interest note")
    CORRECTIVE_NOTE = "corrective_note", _("corrective note")


# The rest are notes, which are outside VAT.
INVOICES = (Kind.INVOICE, Kind.FORECAST, Kind.ADVANCE, Kind.CORRECTION)

DEFAULT_PATTERNS: dict[str, str] = {
    Kind.INVOICE: "FV/{year}/{number:05}",
    Kind.FORECAST: "FP/{year}/{number:05}",
    Kind.ADVANCE: "FZ/{year}/{number:05}",
    Kind.CORRECTION: "FK/{year}/{number:05}",
    Kind.DEBIT_NOTE: "NO/{year}/{number:05}",
    Kind.INTEREST_NOTE: "NOD/{year}/{number:05}",
    Kind.CORRECTIVE_NOTE: "NK/{year}/{number:05}",
}
