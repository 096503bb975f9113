from datetime import date
from typing import Any, NamedTuple

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField
from taryfikator.common.messages import Message
from taryfikator.common.triggers import Guard
from taryfikator.customers.models import Contract, Customer
from taryfikator.tariffs.models import Company

KEPT = "What happened in a case cannot be changed"


class State(models.TextChoices):
    RECEIVED = "received", _("received")
    EXAMINING = "examining", _("being examined")
    CORRECTING = "correcting", _("awaiting a correction")
    ANSWERED = "answered", _("answered")

    ACCRUING = "accruing", _("still growing")
    DUE = "due", _("to be granted")
    GRANTED = "granted", _("granted")
    REFUSED = "refused", _("refused")

    PROPOSED = "proposed", _("proposed")
    NOTICE_SENT = "notice_sent", _("notice sent")
    WAITING = "waiting", _("time to pay is running")
    ORDERED = "ordered", _("cut ordered")
    CUT = "cut", _("cut off")
    RECONNECTING = "reconnecting", _("reconnection ordered")
    RECONNECTED = "reconnected", _("reconnected")
    CANCELLED = "cancelled", _("called off")

    REPORTED = "reported", _("inspected")
    CALCULATED = "calculated", _("awaiting approval")
    CHARGED = "charged", _("charged")
    OBJECTED = "objected", _("objection to answer")
    SETTLED = "settled", _("settled")
    WITHDRAWN = "withdrawn", _("withdrawn")


UNDECIDED = (State.PROPOSED, State.CALCULATED, State.DUE, State.REPORTED)


class Deadline(NamedTuple):
    last_day: date
    task: Message


class Case(models.Model):
    """What the four kinds share. Each is a subclass whose name is its `kind`."""

    class Kind(models.TextChoices):
        COMPLAINT = "complaint", _("complaint")
        BONIFICATION = "bonification", _("bonification")
        SUSPENSION = "suspension", _("suspension of supply")
        INSPECTION = "inspection", _("illegal consumption")

    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    state = models.CharField(_("state"), max_length=15, choices=State)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="cases", verbose_name=_("customer"))
    contract = models.ForeignKey(
        Contract, models.PROTECT, null=True, related_name="cases", verbose_name=_("contract")
    )
    issuer = models.ForeignKey(Company, models.PROTECT, related_name="+", verbose_name=_("company"))
    description = models.TextField(_("description"), max_length=5000, blank=True)
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("handled by")
    )
    opened_on = models.DateField(_("opened on"))
    closed_on = models.DateField(_("closed on"), null=True)
    due_on = models.DateField(_("deadline"), null=True)
    due_task = MessageField(_("to do"), blank=True)
    problem = MessageField(blank=True, help_text="Why the job that watches it could not go on.")

    class Meta:
        verbose_name = _("case")
        verbose_name_plural = _("cases")
        default_permissions = ("add", "change", "view")
        permissions = [
            ("order_suspension", "Can order a cut"),
            ("approve_inspection", "Can approve, reduce and withdraw charges for illegal consumption"),
        ]
        indexes = [models.Index(name="open_cases", fields=["due_on"], condition=Q(closed_on=None))]

    def __str__(self) -> str:
        return f"{capfirst(self.get_kind_display())} {self.number}"

    @property
    def number(self) -> str:
        return f"{self.pk}/{self.opened_on:%Y}"

    @property
    def state_for_customer(self) -> str:
        """What staff are still weighing is not the customer's to know."""
        return str(State.EXAMINING.label) if self.state in UNDECIDED else self.get_state_display()

    @property
    def specific(self) -> Any:
        return self if type(self) is not Case else getattr(self, self.kind)

    def steps(self) -> list[str]:
        """The names of the steps that its state allows."""
        raise NotImplementedError

    def deadline(self) -> Deadline | None:
        raise NotImplementedError


class Event(models.Model):
    """An entry in a case's timeline. With no user, a job or the customer made it."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="events")
    day = models.DateField()
    at = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    message = MessageField()
    internal = models.BooleanField(default=False, help_text="The customer does not see it.")
    step = models.CharField(max_length=30, blank=True, help_text="The step that began with it.")
    before = models.JSONField(null=True, help_text="How the case stood before that step.")
    takes_back = models.OneToOneField("self", models.CASCADE, null=True, related_name="taken_back")

    wholly_personal = True
    guards = (Guard("case_event", KEPT),)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.message)


class Attachment(models.Model):
    case = models.ForeignKey(Case, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=200)
    file = models.FileField(max_length=200)
    checksum = models.CharField(max_length=64)
    added_on = models.DateField()
    internal = models.BooleanField(default=True, help_text="The customer does not see it.")

    wholly_personal = True
    guards = (Guard("case_attachment", KEPT, except_fields=("internal",)),)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class Letter(models.Model):
    """A snapshot, like an invoice. Its PDF is rendered when first wanted."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="letters")
    title = MessageField()
    written_on = models.DateField()
    paragraphs = models.JSONField()
    seller = models.JSONField()
    buyer = models.JSONField()
    internal = models.BooleanField(
        default=False, help_text="An order for the crew, not a letter to the customer."
    )
    file = models.FileField(max_length=200, blank=True)
    checksum = models.CharField(max_length=64, blank=True)

    wholly_personal = True
    guards = (
        Guard("case_letter", KEPT, except_fields=("file", "checksum")),
        Guard("case_letter_pdf", KEPT, "{row}.checksum <> ''", on=("UPDATE",)),
    )

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.title)
