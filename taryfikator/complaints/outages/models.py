from datetime import UTC, date, timedelta
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField, PrintedNumberField
from taryfikator.customers.models import Contract, DeliveryPoint

NOTICE = timedelta(days=5)


class Outage(models.Model):
    started_at = models.DateTimeField(_("began at"))
    ended_at = models.DateTimeField(_("ended at"))
    planned = models.BooleanField(_("planned"), default=False)
    announced_on = models.DateField(_("announced on"), null=True, blank=True)
    description = models.CharField(_("description"), max_length=250, blank=True)
    withdrawn_on = models.DateField(_("withdrawn on"), null=True, editable=False)

    class Meta:
        verbose_name = _("outage")
        verbose_name_plural = _("outages")
        default_permissions = ("add", "view", "delete")
        constraints = [
            models.CheckConstraint(name="outage_in_order", condition=Q(ended_at__gt=F("started_at")))
        ]

    def __str__(self) -> str:
        return _("Outage of %(time)s") % {"time": date_format(localtime(self.started_at), "DATETIME_FORMAT")}

    @property
    def first_day(self) -> date:
        return localtime(self.started_at).date()

    @property
    def last_day(self) -> date:
        return localtime(self.ended_at - timedelta(seconds=1)).date()

    @property
    def length(self) -> timedelta:
        return self.ended_at.astimezone(UTC) - self.started_at.astimezone(UTC)

    @property
    def counts_as_planned(self) -> bool:
        return self.planned and self.announced_on is not None and self.announced_on + NOTICE <= self.first_day


class AffectedPoint(models.Model):
    outage = models.ForeignKey(Outage, models.CASCADE, related_name="points")
    point = models.ForeignKey(DeliveryPoint, models.PROTECT, related_name="outages")
    place = models.CharField(max_length=250, help_text="Points that are fed from one place share a request.")
    assessed = models.BooleanField(default=False)
    contract = models.ForeignKey(Contract, models.PROTECT, null=True, related_name="+")
    hours_over = PrintedNumberField(default=Decimal(0), help_text="Beyond the single or the yearly limit.")
    hours_taken_up = PrintedNumberField(default=Decimal(0), help_text="Those that already have a case.")
    asked_on = models.DateField(null=True)
    finding = MessageField(blank=True)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()
        indexes = [models.Index(name="unassessed_points", fields=["point"], condition=Q(assessed=False))]
        constraints = [models.UniqueConstraint(name="point_once_in_an_outage", fields=["outage", "point"])]

    def __str__(self) -> str:
        return f"{self.outage_id}: {self.point_id}"

    @property
    def cause(self) -> str:
        return f"outage:{self.outage_id}"
