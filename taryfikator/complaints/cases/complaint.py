from datetime import date, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.drafting.models import BillRun
from taryfikator.common.messages import msg
from taryfikator.common.periods import term_end
from taryfikator.complaints.cases.models import Case, Deadline, State
from taryfikator.customers.models import Reading

TIME_TO_ANSWER = timedelta(days=14)


class Complaint(Case):
    """It is opened on the day that it was received."""

    class Topic(models.TextChoices):
        INVOICE = "invoice", _("an invoice or a payment")
        READING = "reading", _("a reading")
        METER = "meter", _("the meter's accuracy")
        SUSPENSION = "suspension", _("a notice of suspension, or a cut")
        OTHER = "other", _("something else")

    class Outcome(models.TextChoices):
        UPHELD = "upheld", _("upheld")
        PARTLY = "partly", _("partly upheld")
        REJECTED = "rejected", _("rejected")
        DEEMED = "deemed", _("upheld by silence")

    topic = models.CharField(_("it concerns"), max_length=12, choices=Topic)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="complaints")
    reading = models.ForeignKey(Reading, models.SET_NULL, null=True, related_name="+")
    disputes = models.ForeignKey(
        "complaints.Suspension",
        models.PROTECT,
        null=True,
        related_name="complaints",
        help_text="Set only where the law lets the complaint hold or undo the cut.",
    )
    meter_checked_on = models.DateField(_("meter checked on"), null=True)
    meter_faulty = models.BooleanField(null=True)
    answered_on = models.DateField(_("answered on"), null=True)
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome, blank=True)
    answer = models.TextField(_("answer"), blank=True)
    corrections = models.ForeignKey(BillRun, models.PROTECT, null=True, related_name="+")
    coordinator_asked_on = models.DateField(_("taken to the coordinator on"), null=True)
    coordinator_done_on = models.DateField(_("the coordinator finished on"), null=True)

    class Meta:
        default_permissions = ()

    @property
    def last_day(self) -> date:
        return term_end(self.opened_on, TIME_TO_ANSWER)

    @property
    def is_upheld(self) -> bool:
        return self.outcome not in ("", self.Outcome.REJECTED)

    def steps(self) -> list[str]:
        if self.state == State.CANCELLED:
            return []
        if self.state == State.CORRECTING:
            return ["correct", "close"]
        if self.state == State.ANSWERED:
            if not self.disputes_id or self.is_upheld or self.coordinator_done_on:
                return []
            return ["coordinator_done" if self.coordinator_asked_on else "coordinator"]
        if self.topic == self.Topic.METER and not self.meter_checked_on:
            return ["examine"] * (self.state == State.RECEIVED) + ["check_meter", "void"]
        return ["examine"] * (self.state == State.RECEIVED) + ["answer", "void"]

    def deadline(self) -> Deadline | None:
        if self.answered_on:
            return Deadline(term_end(self.answered_on, TIME_TO_ANSWER), msg("Correct the invoice"))
        if "check_meter" in self.steps():
            return Deadline(self.last_day, msg("Check the meter"))
        if self.disputes_id:
            return Deadline(self.last_day, msg("Answer, or the complaint counts as upheld"))
        return Deadline(self.last_day, msg("Answer the complaint"))
