from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.fields import MessageField
from taryfikator.common.jobs.kinds import KINDS


class Job(models.Model):
    """Long work. This row is the truth about it; Celery only carries its chunks to a worker."""

    class State(models.TextChoices):
        RUNNING = "running", _("running")
        DONE = "done", _("done")
        FAILED = "failed", _("failed")

    kind = models.CharField(_("kind"), max_length=60)
    parameters = models.JSONField(default=dict)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RUNNING, db_index=True)
    total = models.PositiveIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    error = MessageField(_("error"), blank=True)
    page = models.CharField(
        max_length=200, blank=True, help_text="The path of the page that shows its result."
    )
    started_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("started by")
    )
    started_at = models.DateTimeField(_("started at"), default=timezone.now)
    advanced_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = _("job")
        verbose_name_plural = _("jobs")

    def __str__(self) -> str:
        return str(KINDS[self.kind].title) if self.kind in KINDS else self.kind

    @property
    def is_running(self) -> bool:
        return self.state == self.State.RUNNING


class Mark(models.Model):
    """When something that recurs last happened."""

    name = models.CharField(max_length=60, primary_key=True)
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class JobChunk(models.Model):
    """Work still to do. The row goes in the transaction that does the work."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="chunks")
    items = models.JSONField()
    sent_at = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.job_id}/{self.pk}"
