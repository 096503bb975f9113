from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField
from taryfikator.common.jobs.models import Job
from taryfikator.customers.models import Customer


class PostBatch(models.Model):
    """Documents merged into one PDF for printing."""

    made_at = models.DateTimeField(_("made at"), auto_now_add=True)
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("made by")
    )
    size = models.PositiveIntegerField(_("documents"))
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    file = models.FileField(max_length=200, blank=True)

    class Meta:
        verbose_name = _("batch to print")
        verbose_name_plural = _("batches to print")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return _("Batch %(number)s") % {"number": self.pk}


class Delivery(models.Model):
    """One document's or letter's way to its customer."""

    class State(models.TextChoices):
        WAITING = "waiting", _("not sent yet")
        QUEUED = "queued", _("being e-mailed")
        EMAILED = "emailed", _("e-mailed")
        FAILED = "failed", _("e-mail failed")
        POSTED = "posted", _("by post")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+", verbose_name=_("customer"))
    # The database itself refuses to delete an issued document.
    document = models.OneToOneField("billing.Document", models.DO_NOTHING, null=True, related_name="delivery")
    letter = models.ForeignKey(
        "billing.ArrearsLetter", models.PROTECT, null=True, related_name="+", db_index=False
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    address = models.CharField(_("e-mail"), max_length=254, blank=True)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    next_try_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(_("sent at"), null=True)
    error = MessageField(_("error"), blank=True)
    batch = models.ForeignKey(PostBatch, models.PROTECT, null=True, related_name="deliveries", db_index=False)

    class Meta:
        verbose_name = _("delivery")
        verbose_name_plural = _("sending")
        default_permissions = ("change", "view")
        indexes = [
            models.Index(
                name="unsent_deliveries",
                fields=["state"],
                condition=Q(state__in=["waiting", "queued", "failed"]),
            ),
            models.Index(name="deliveries_in_batches", fields=["batch"], condition=Q(batch__isnull=False)),
        ]
        constraints = [
            models.CheckConstraint(
                name="delivery_of_one_thing",
                condition=Q(document=None, letter__isnull=False) | Q(document__isnull=False, letter=None),
            )
        ]

    def __str__(self) -> str:
        return str(self.item)

    @property
    def item(self) -> Any:
        return self.document or self.letter
