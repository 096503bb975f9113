from datetime import date, timedelta

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import MessageField
from taryfikator.common.periods import DAY, working_day_from
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models import Company

SECRETS = ("token", "login_key", "offline_key")
SENDING_STATE = ("busy_until", "retry_at", "failures", "error")
FILED = "An invoice that KSeF accepted cannot be changed"


class KsefAccount(models.Model):
    """How one company reaches KSeF. Its secrets are sealed by `credentials`."""

    class Environment(models.TextChoices):
        TEST = "test", _("test (no legal effect)")
        DEMO = "demo", _("pre-production (no legal effect)")
        PRODUCTION = "production", _("production")

    company = models.OneToOneField(
        Company,
        models.PROTECT,
        related_name="ksef_account",
        verbose_name=_("company"),
        limit_choices_to={"issues_invoices": True},
    )
    enabled = models.BooleanField(_("send invoices to KSeF"), default=False)
    environment = models.CharField(_("environment"), max_length=10, choices=Environment)
    since = models.DateField(
        _("invoices issued from"), help_text=_("Those already issued since that day are sent too.")
    )
    consumers = models.BooleanField(_("also invoices to consumers"), default=False)

    token = models.TextField(blank=True, editable=False)
    login_certificate = models.TextField(blank=True, editable=False)
    login_key = models.TextField(blank=True, editable=False)
    login_expires_at = models.DateTimeField(null=True, editable=False)
    offline_certificate = models.TextField(blank=True, editable=False)
    offline_key = models.TextField(blank=True, editable=False)
    offline_expires_at = models.DateTimeField(null=True, editable=False)

    busy_until = models.DateTimeField(null=True, editable=False, help_text="A worker's lease on sending.")
    retry_at = models.DateTimeField(null=True, editable=False)
    failures = models.PositiveIntegerField(default=0, editable=False)
    error = MessageField(blank=True, editable=False)
    history = HistoricalRecords(excluded_fields=[*SECRETS, *SENDING_STATE])

    class Meta:
        verbose_name = _("KSeF connection")
        verbose_name_plural = _("KSeF connections")
        default_permissions = ("add", "change", "view")

    def __str__(self) -> str:
        return str(self.company)

    @property
    def is_trial(self) -> bool:
        return self.environment != self.Environment.PRODUCTION


class KsefSession(models.Model):
    """One of KSeF's sessions. It is recorded before anything is uploaded to it."""

    account = models.ForeignKey(KsefAccount, models.PROTECT, related_name="sessions")
    reference = models.CharField(max_length=36, unique=True)
    interactive = models.BooleanField(default=False)
    offline = models.BooleanField(default=False)
    opened_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.reference


class KsefReceipt(models.Model):
    """A UPO as KSeF gave it. One may list a whole session's invoices."""

    session = models.ForeignKey(KsefSession, models.CASCADE, related_name="receipts")
    content = models.BinaryField()

    guards = (Guard("ksef_receipt", FILED, on=("UPDATE",)),)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"UPO {self.pk}"


class Submissions(models.QuerySet["KsefSubmission"]):
    def unfinished(self) -> "Submissions":
        return self.filter(state__in=UNFINISHED)

    def overdue(self, today: date) -> "Submissions":
        last_late = today - DAY
        while deadline_for(last_late) >= today:
            last_late -= DAY
        return self.unfinished().filter(document__issued_on__lte=last_late)


UNFINISHED = ["waiting", "sent", "rejected"]


def deadline_for(issued_on: date) -> date:
    # VAT act, art. 106nda. An announced failure of KSeF extends it, which is not known here.
    return working_day_from(issued_on + timedelta(days=1))


class KsefSubmission(models.Model):
    """One invoice's way into KSeF."""

    class State(models.TextChoices):
        WAITING = "waiting", _("waiting to be sent")
        SENT = "sent", _("sent, awaiting the answer")
        ACCEPTED = "accepted", _("accepted by KSeF")
        REJECTED = "rejected", _("rejected by KSeF")
        LEFT_OUT = "left_out", _("left out of KSeF")

    # The database itself refuses to delete an issued document.
    document = models.OneToOneField(
        "billing.Document", models.DO_NOTHING, related_name="ksef", verbose_name=_("document")
    )
    account = models.ForeignKey(KsefAccount, models.PROTECT, related_name="submissions", db_index=False)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    to_consumer = models.BooleanField()
    parties = models.JSONField(null=True, help_text="The seller and buyer, if mended after a rejection.")
    xml = models.TextField(blank=True, help_text="Fixed when first sent or first shown by a QR code.")
    xml_hash = models.CharField(max_length=44, blank=True)
    handed_out = models.BooleanField(default=False, help_text="An offline PDF was made of it.")
    replaces_hash = models.CharField(
        max_length=44, blank=True, help_text="Of the rejected offline file, for a technical correction."
    )
    session = models.ForeignKey(KsefSession, models.PROTECT, null=True, related_name="submissions")
    attempts = models.PositiveIntegerField(default=0)
    next_try_at = models.DateTimeField(null=True)
    reason = MessageField(_("Reason"), blank=True)
    number = models.CharField(_("KSeF number"), max_length=36, blank=True)
    accepted_at = models.DateTimeField(_("accepted at"), null=True)
    receipt = models.ForeignKey(KsefReceipt, models.PROTECT, null=True, related_name="+", db_index=False)

    objects = Submissions.as_manager()

    personal = ("parties", "xml", "reason")
    guards = (
        Guard("ksef_accepted", FILED, "{row}.state = 'accepted'", on=("UPDATE",), except_fields=("receipt",)),
        Guard(
            "ksef_kept",
            FILED,
            "(SELECT environment FROM billing_ksefaccount WHERE id = {row}.account_id) = 'production' "
            "AND {row}.state IN ('sent', 'accepted')",
            on=("DELETE",),
        ),
    )

    class Meta:
        verbose_name = _("invoice in KSeF")
        verbose_name_plural = _("invoices in KSeF")
        default_permissions = ("change", "view")
        indexes = [
            models.Index(name="ksef_by_state", fields=["state", "account"]),
            models.Index(
                name="ksef_without_receipt", fields=["account"], condition=Q(state="accepted", receipt=None)
            ),
        ]
        constraints = [
            models.CheckConstraint(
                name="only_accepted_have_ksef_numbers",
                condition=(Q(state="accepted") & ~Q(number="")) | (~Q(state="accepted") & Q(number="")),
            ),
            models.UniqueConstraint(name="ksef_number_once", fields=["number"], condition=~Q(number="")),
        ]

    def __str__(self) -> str:
        return str(self.document)

    @property
    def deadline(self) -> date:
        assert self.document.issued_on
        return deadline_for(self.document.issued_on)

    @property
    def is_unfinished(self) -> bool:
        return self.state in UNFINISHED
