from functools import cache
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField
from taryfikator.common.jobs.models import Job
from taryfikator.common.translation import show


def key_of(row: models.Model) -> str:
    return f"{_label_of(type(row))}:{row.pk}"


@cache
def _label_of(model: Any) -> str:
    return model._meta.concrete_model._meta.label_lower


class Act(models.Model):
    title = MessageField(_("what was done"))
    about = models.CharField(
        max_length=80, db_index=True, help_text="The key of the row that it was about, or an import's model."
    )
    made_at = models.DateTimeField(_("made at"), default=timezone.now)
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", verbose_name=_("made by")
    )
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+", help_text="That writes it.")
    undone_at = models.DateTimeField(_("undone at"), null=True)
    undone_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    undoing = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name = _("import or guided change")
        verbose_name_plural = _("imports and guided changes")
        default_permissions = ("view", "change")

    def __str__(self) -> str:
        return show(self.title)

    @property
    def is_busy(self) -> bool:
        return any(job and job.is_running for job in (self.job, self.undoing))


class ActPart(models.Model):
    """What is undone wholly or not at all: a row of a file, or a whole guided change."""

    act = models.ForeignKey(Act, models.CASCADE, related_name="parts")
    changes = models.JSONField(
        help_text="In order: a row's key, and its changed fields' old and new values, or null if it was added."
    )
    keys = models.TextField(help_text="The same keys, each between spaces, to search by.")
    at = models.DateTimeField(default=timezone.now)
    undone = models.BooleanField(default=False)
    problem = MessageField(blank=True, help_text="Why it could not be undone.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.keys
