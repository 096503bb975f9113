from datetime import timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.common.fields import MessageField, PrintedNumberField
from taryfikator.common.messages import msg
from taryfikator.common.periods import term_end
from taryfikator.common.translation import choices
from taryfikator.complaints.cases.models import Case, Deadline, State
from taryfikator.tariffs.rating.vocabulary import GROUNDS


def ground_choices() -> list[tuple[str, str]]:
    return choices(GROUNDS)


class Bonification(Case):
    """Its figures have the names of rating's `Bonification`."""

    ground = models.CharField(_("ground"), max_length=40, choices=ground_choices)
    occurred_on = models.DateField(_("day of the event"), help_text="The last day, if it lasted.")
    asked_on = models.DateField(_("asked for on"), null=True)
    automatic = models.BooleanField(default=False, help_text="The facts are known, so a job grants it.")
    days_to_grant = models.PositiveSmallIntegerField()
    cause = models.CharField(max_length=60, blank=True, db_index=True, help_text="The complaint or outage.")

    deviation_percent = PrintedNumberField(null=True)
    day_kwh = PrintedNumberField(null=True)
    hours = PrintedNumberField(null=True)
    undelivered_kwh = PrintedNumberField(null=True)
    days = models.PositiveIntegerField(null=True)
    sizing = MessageField(blank=True, help_text="Where the energy was taken from.")
    credit = models.OneToOneField(PendingCharge, models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def steps(self) -> list[str]:
        by_state: dict[str, list[str]] = {State.DUE: ["grant", "refuse", "void"], State.GRANTED: ["cancel"]}
        return by_state.get(self.state, [])

    def deadline(self) -> Deadline | None:
        if self.state != State.DUE:
            return None
        since = self.asked_on or self.occurred_on
        return Deadline(
            term_end(since, timedelta(days=self.days_to_grant)), msg("Grant or refuse the bonification")
        )
