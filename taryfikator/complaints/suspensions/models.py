from datetime import date, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.pending_charges import PendingCharge
from taryfikator.billing.ledger.models import LedgerEntry
from taryfikator.common.messages import msg
from taryfikator.common.periods import DAY, term_end
from taryfikator.complaints.cases.models import Case, Deadline, State

TIME_TO_PAY = timedelta(days=14)
TIME_TO_LOOK_AT_IT = timedelta(days=7)
BEFORE_THE_CUT = (State.PROPOSED, State.NOTICE_SENT, State.WAITING, State.ORDERED)
WITHOUT_SUPPLY = (State.CUT, State.RECONNECTING)


class Suspension(Case):
    class Ground(models.TextChoices):
        ARREARS = "arrears", _("arrears")
        ILLEGAL = "illegal", _("illegal consumption")
        DANGER = "danger", _("a dangerous installation")
        REQUEST = "request", _("the customer's own order")

    class Place(models.TextChoices):
        PREMISES = "premises", _("on the premises")
        NETWORK = "network", _("in the network")

    ground = models.CharField(_("ground"), max_length=10, choices=Ground)
    household = models.BooleanField()
    debts = models.ManyToManyField(LedgerEntry, related_name="+")
    notice_sent_on = models.DateField(_("notice sent on"), null=True)
    notice_received_on = models.DateField(_("notice received on"), null=True)
    planned_for = models.DateField(_("cut planned for"), null=True)
    cut_on = models.DateField(_("cut on"), null=True)
    place = models.CharField(_("place"), max_length=10, choices=Place, blank=True)
    reconnect_by = models.DateField(_("to be reconnected by"), null=True)
    reconnected_on = models.DateField(_("reconnected on"), null=True)
    wrongful = models.BooleanField(default=False)
    spares_debts = models.BooleanField(default=False, help_text="They are not proposed again by themselves.")
    fee = models.OneToOneField(PendingCharge, models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    @property
    def needs_notice(self) -> bool:
        return self.household and self.ground == self.Ground.ARREARS

    @property
    def last_day_to_pay(self) -> date | None:
        return self.notice_received_on and term_end(self.notice_received_on, TIME_TO_PAY)

    def steps(self) -> list[str]:
        may_warn = self.ground == self.Ground.ARREARS
        has_fee = self.ground != self.Ground.REQUEST and not self.wrongful
        # The crew may not have heard in time that its order was withdrawn.
        cut_anyway = ["cut"] * bool(self.planned_for)
        by_state: dict[str, list[str]] = {
            State.PROPOSED: ["notice"] * may_warn
            + ["order"] * (not self.needs_notice)
            + cut_anyway
            + ["cancel"],
            State.NOTICE_SENT: ["receipt", "cancel"],
            State.WAITING: ["order", *cut_anyway, "cancel"],
            State.ORDERED: ["cut", "cancel"],
            State.CUT: ["order_reconnection"] + ["wrongful"] * has_fee,
            State.RECONNECTING: ["reconnected"] + ["wrongful"] * has_fee,
            State.RECONNECTED: ["wrongful"] * has_fee,
            State.CANCELLED: cut_anyway,
        }
        return by_state[self.state]

    def deadline(self) -> Deadline | None:
        if self.state == State.PROPOSED:
            task = msg("Send the notice") if self.needs_notice else msg("Decide on the cut")
            return Deadline(term_end(self.opened_on, TIME_TO_LOOK_AT_IT), task)
        if self.state == State.NOTICE_SENT and self.notice_sent_on:
            return Deadline(
                term_end(self.notice_sent_on, 3 * TIME_TO_LOOK_AT_IT), msg("Enter the date of receipt")
            )
        if self.state == State.WAITING and self.last_day_to_pay:
            return Deadline(term_end(self.last_day_to_pay, DAY), msg("Decide on the cut"))
        if self.state == State.ORDERED and self.planned_for:
            return Deadline(self.planned_for, msg("Carry out the cut"))
        if self.state == State.RECONNECTING and self.reconnect_by:
            return Deadline(self.reconnect_by, msg("Restore the supply"))
        return None
