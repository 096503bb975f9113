from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any, Self
from uuid import uuid4

from django.core.files import File
from django.db import models, transaction
from django.utils import timezone
from import_export.results import RowResult

from taryfikator.common.errors import Refusal
from taryfikator.common.fields import MessageField
from taryfikator.common.jobs.models import Job
from taryfikator.common.messages import msg
from taryfikator.common.tables.grid import size_of
from taryfikator.common.tables.matching import Matching

KEPT = timedelta(days=7)


class Upload(models.Model):
    """A file that one job checks and, once a clerk confirms, another stores."""

    file = models.FileField(upload_to="uploads")
    name = models.CharField(max_length=200)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+", help_text="Its latest.")
    error = MessageField(blank=True, help_text="Why the file as a whole cannot be read.")
    confirmed = models.BooleanField(default=False)
    uploaded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        default_permissions = ()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def keep(cls, file: Any, **fields: Any) -> Self:
        """Old uploads go as new ones come."""
        size_of(file)
        cls.drop_old()
        return cls._default_manager.create(file=File(file, uuid4().hex), name=file.name[-200:], **fields)

    @classmethod
    def drop_old(cls) -> None:
        """But for those that are still to be stored."""
        old = cls._default_manager.filter(uploaded_at__lt=timezone.now() - KEPT)
        for upload in old.filter(models.Q(confirmed=False) | models.Q(job__state=Job.State.DONE)):
            upload.drop_file()
            upload.delete()

    @property
    def is_idle(self) -> bool:
        return self.job is not None and self.job.state == Job.State.DONE

    @property
    def has_passed(self) -> bool:
        return self.is_idle and not self.error

    def confirm(self, start_job: Callable[..., Job]) -> None:
        """Call it with the row locked."""
        if not (self.job and self.has_passed):
            raise Refusal("invalid_input", msg("Only a file that has passed its check can be imported."))
        self.confirmed, self.job = True, start_job(page=self.job.page)
        self.save()

    def drop_file(self) -> None:
        transaction.on_commit(partial(self.file.storage.delete, str(self.file)))


class TableUpload(Upload):
    sheet = models.CharField(max_length=200, help_text="The dotted path of its class.")
    rows_stored = models.PositiveIntegerField(default=0)
    findings = models.JSONField(default=dict, help_text="The counts, and the rows that the page shows.")
    matching = models.JSONField(null=True, help_text="What its columns mean, if the headings are not ours.")
    pending = models.JSONField(
        default=list, help_text="The places of rows before `rows_stored` that still wait."
    )

    @property
    def how_matched(self) -> Matching | None:
        return Matching(**self.matching) if self.matching else None

    @property
    def has_passed(self) -> bool:
        return super().has_passed and not self.findings.get("counts", {}).get(RowResult.IMPORT_TYPE_INVALID)


class ColumnMapping(models.Model):
    """What a clerk said of a table's columns. It is used again for each file with the same headings."""

    purpose = models.CharField(max_length=40, help_text="Which import it is for.")
    fingerprint = models.CharField(max_length=64, help_text="Of the headings.")
    places = models.JSONField(help_text="By a column's key, its place in the file, from 0.")
    options = models.JSONField(default=dict, help_text="The import's other answers.")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="one_mapping_of_headings", fields=["purpose", "fingerprint"])
        ]

    def __str__(self) -> str:
        return self.purpose
