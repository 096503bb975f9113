from datetime import timedelta

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.models import Document
from taryfikator.billing.documents.snapshots import line_from_json
from taryfikator.common.messages import msg
from taryfikator.common.periods import term_end
from taryfikator.complaints.cases.models import Case, Deadline, State
from taryfikator.tariffs.models import Tariff
from taryfikator.tariffs.rating.lines import Bill, sum_vat

TIME_FOR_A_STEP = timedelta(days=14)


class Inspection(Case):
    """It is opened on the day of the inspection, and `description` holds the findings."""

    class Offence(models.TextChoices):
        NO_CONTRACT = "no_contract", _("taking energy with no contract")
        BYPASS = "bypass", _("bypassing the meter")
        TAMPERING = "tampering", _("tampering with the meter")

    offence = models.CharField(_("offence"), max_length=12, choices=Offence)
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="+", verbose_name=_("tariff"))
    place = models.CharField(_("place"), max_length=250)
    inspectors = models.CharField(_("inspected by"), max_length=250)
    inputs = models.JSONField(default=dict, help_text="What the last calculation was given.")
    lines = models.JSONField(default=list, help_text="What it gave.")
    calculated_on = models.DateField(null=True)
    calculated_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="+")
    objected_on = models.DateField(_("objection received on"), null=True)

    class Meta:
        default_permissions = ()

    @property
    def bill(self) -> Bill:
        lines = tuple(map(line_from_json, self.lines))
        return Bill(lines, sum_vat(lines))

    def steps(self) -> list[str]:
        by_state: dict[str, list[str]] = {
            State.REPORTED: ["calculate", "withdraw"],
            State.CALCULATED: ["approve", "calculate", "withdraw"],
            State.CHARGED: ["object", "instalments", "reduce", "withdraw"],
            State.OBJECTED: ["reject_objection", "calculate", "reduce", "withdraw"],
            State.SETTLED: ["object", "reduce", "withdraw"],
            State.WITHDRAWN: [],
        }
        return by_state[self.state]

    def deadline(self) -> Deadline | None:
        if self.state == State.REPORTED:
            return Deadline(term_end(self.opened_on, TIME_FOR_A_STEP), msg("Work out the charge"))
        if self.objected_on:
            return Deadline(term_end(self.objected_on, TIME_FOR_A_STEP), msg("Answer the objection"))
        if self.state == State.CALCULATED and self.calculated_on:
            return Deadline(
                term_end(self.calculated_on, TIME_FOR_A_STEP), msg("A second person approves the charge")
            )
        return None
