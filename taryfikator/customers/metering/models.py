from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from taryfikator.common.tables.models import Upload
from taryfikator.customers.models.customers import DeliveryPoint


class ProfileUpload(Upload):
    """`point` is for a file that names none."""

    point = models.ForeignKey(DeliveryPoint, models.CASCADE, null=True, related_name="+")


class UploadedSeries(models.Model):
    """One channel of one point, between the file's check and its storing. Packed like a `ProfileMonth`."""

    upload = models.ForeignKey(ProfileUpload, models.CASCADE, related_name="series", db_index=False)
    point = models.ForeignKey(DeliveryPoint, models.CASCADE, related_name="+")
    channel = models.CharField(max_length=30)
    start = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    missing = models.PositiveIntegerField()
    netted = models.BooleanField(default=False)
    values = models.BinaryField()
    flags = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="series_once_in_a_file", fields=["upload", "point", "channel"])
        ]

    def __str__(self) -> str:
        return f"{self.point_id} {self.channel}"


class CsireUpload(Upload):
    findings = models.JSONField(default=dict, help_text="The counts, and the remarks that the page shows.")


class CsireMessage(models.Model):
    """A file that came from CSIRE, or was written for it."""

    class Kind(models.TextChoices):
        PROFILES = "profiles", _("daily profiles")
        READINGS = "readings", _("register readings")

    name = models.CharField(_("file"), max_length=200)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    outgoing = models.BooleanField(_("written for CSIRE"), default=False)
    made_at = models.DateTimeField(_("stored at"), auto_now_add=True)
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    withdrawn_on = models.DateField(_("withdrawn on"), null=True)
    sender = models.CharField(max_length=16, blank=True)
    recipient = models.CharField(max_length=16, blank=True)
    content = models.BinaryField(default=b"", help_text="Of an outgoing one, compressed by zlib.")

    class Meta:
        verbose_name = _("CSIRE message")
        verbose_name_plural = _("CSIRE messages")
        default_permissions = ("view",)

    def __str__(self) -> str:
        return self.name


class CsireRecord(models.Model):
    """Which version of a point's day a message brought, or took."""

    message = models.ForeignKey(CsireMessage, models.CASCADE, related_name="records")
    point = models.ForeignKey(DeliveryPoint, models.CASCADE, related_name="+", db_index=False)
    day = models.DateField()
    meters = models.CharField(max_length=200, blank=True, help_text="Of readings, their meters' ids.")
    version = models.PositiveSmallIntegerField(help_text="0 if the message has none.")
    sent_at = models.DateTimeField()
    transaction = models.CharField(max_length=36, blank=True)
    digest = models.CharField(max_length=32, blank=True, help_text="Of what an outgoing one said.")
    before = models.JSONField(default=dict, help_text="What an incoming one replaced, for undoing it.")

    class Meta:
        default_permissions = ()
        indexes = [models.Index(name="csire_by_point_and_day", fields=["point", "day"])]

    def __str__(self) -> str:
        return f"{self.point_id} {self.day} v{self.version}"
