from collections.abc import Iterable
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from taryfikator.common.fields import MessageField
from taryfikator.common.periods import DAY, working_day_from
from taryfikator.common.triggers import Guard
from taryfikator.tariffs.models import Company

SECRETS = ("token", "login_key", "offline_key", "login_state")
SENDING_STATE = ("busy_until", "retry_at", "failures", "error")
FILED = "An invoice that KSeF accepted cannot be changed"
WORKING_DAYS_AFTER_A_FAILURE = 7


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
    login_state = models.TextField(
        blank=True, editable=False, help_text="The refresh token, or a log-in that KSeF is still checking."
    )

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

    @property
    def logs_in_by_token(self) -> bool:
        return bool(self.token and not self.login_key)


class KsefSession(models.Model):
    """One of KSeF's sessions. It is recorded before anything is uploaded to it."""

    account = models.ForeignKey(KsefAccount, models.PROTECT, related_name="sessions")
    reference = models.CharField(max_length=36, unique=True)
    interactive = models.BooleanField(default=False)
    offline = models.BooleanField(default=False)
    opened_at = models.DateTimeField(auto_now_add=True)
    unanswered_hashes = models.JSONField(
        default=list, help_text="Of the files that went to it, if we stopped waiting for its answers."
    )
    receipt_error = MessageField(blank=True)
    receipt_retry_at = models.DateTimeField(null=True)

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


class KsefOutage(models.Model):
    """A time without KSeF that the ministry announced. It holds for every company."""

    class Kind(models.TextChoices):
        FAILURE = "failure", _("failure of KSeF")
        MAINTENANCE = "maintenance", _("planned unavailability of KSeF")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.FAILURE)
    began_at = models.DateTimeField(_("began at"), unique=True)
    ended_at = models.DateTimeField(
        _("ended at"), null=True, blank=True, help_text=_("Leave it empty until the end is announced.")
    )
    source = models.CharField(_("the ministry's announcement"), max_length=250, blank=True)
    history = HistoricalRecords()

    class Meta:
        ordering = ["began_at"]
        verbose_name = _("announced outage of KSeF")
        verbose_name_plural = _("announced outages of KSeF")

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {date_format(timezone.localdate(self.began_at))}"

    def clean(self) -> None:
        if self.began_at and self.ended_at and self.ended_at <= self.began_at:
            raise ValidationError({"ended_at": _("The end is before the start.")})
        if self.began_at and self.kind == self.Kind.FAILURE and self.began_at > timezone.now():
            raise ValidationError({"began_at": _("A failure cannot begin in the future.")})
        if self.ended_at and self.ended_at.year > timezone.now().year + 1:
            raise ValidationError({"ended_at": _("Leave it empty until the end is announced.")})

    def holds_day(self, day: date) -> bool:
        return timezone.localdate(self.began_at) <= day and not self.ended_before(day)

    def ended_before(self, day: date) -> bool:
        return self.ended_at is not None and timezone.localdate(self.ended_at) < day

    def holds_issue(self, issued_on: date, issued_at: datetime | None) -> bool:
        """A document dated otherwise than the day on which it was made has no hour."""
        if issued_at is None or timezone.localdate(issued_at) != issued_on:
            return self.holds_day(issued_on)
        return self.began_at <= issued_at <= (self.ended_at or issued_at)


class Submissions(models.QuerySet["KsefSubmission"]):
    def unfinished(self) -> "Submissions":
        return self.filter(state__in=UNFINISHED)

    def overdue(self, today: date) -> "Submissions":
        outages = list(KsefOutage.objects.all())
        days = self.unfinished().order_by().values_list("document__issued_on", flat=True).distinct()
        late = [day for day in days if day and (extended_deadline(day, outages) or today) < today]
        return self.unfinished().filter(document__issued_on__in=late)


UNFINISHED = ["waiting", "sent", "rejected"]


def deadline_for(issued_on: date) -> date:
    """With no outage (VAT act, art. 106nda)."""
    return _working_days_after(issued_on, 1)


def extended_deadline(issued_on: date, outages: Iterable[KsefOutage]) -> date | None:
    """None while an outage that extends it lasts (VAT act, art. 106nf and 106nh). Outages come in order."""
    deadline = deadline_for(issued_on)
    for outage in outages:
        is_failure = outage.kind == KsefOutage.Kind.FAILURE
        began_in_time = timezone.localdate(outage.began_at) <= (deadline if is_failure else issued_on)
        if began_in_time and not outage.ended_before(issued_on):
            if outage.ended_at is None:
                return None
            days = WORKING_DAYS_AFTER_A_FAILURE if is_failure else 1
            deadline = max(deadline, _working_days_after(timezone.localdate(outage.ended_at), days))
    return deadline


def _working_days_after(day: date, count: int) -> date:
    for _step in range(count):
        day = working_day_from(day + DAY)
    return day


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
    # Only an imported number may have none.
    account = models.ForeignKey(
        KsefAccount, models.PROTECT, null=True, related_name="submissions", db_index=False
    )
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
    imported = models.BooleanField(default=False, help_text="Another program obtained its number.")
    imported_hash = models.CharField(max_length=44, blank=True, help_text="Of the file that it sent.")
    state_before_import = models.CharField(max_length=10, blank=True)

    objects = Submissions.as_manager()

    personal = ("parties", "xml", "reason")
    guards: tuple[Guard, ...] = (
        Guard(
            "ksef_accepted",
            FILED,
            "{row}.state = 'accepted' AND NOT {row}.imported",
            on=("UPDATE",),
            except_fields=("receipt",),
        ),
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
    def deadline(self) -> date | None:
        assert self.document.issued_on
        return extended_deadline(self.document.issued_on, KsefOutage.objects.all())

    @property
    def is_trial(self) -> bool:
        return self.account is not None and self.account.is_trial

    @property
    def is_unfinished(self) -> bool:
        return self.state in UNFINISHED


class ImportedKsefNumber(KsefSubmission):
    """It gives the numbers that another program obtained their own list and permissions."""

    guards = ()

    class Meta:
        proxy = True
        verbose_name = _("KSeF number from another program")
        verbose_name_plural = _("KSeF numbers from another program")
        default_permissions = ("add", "delete", "view")
