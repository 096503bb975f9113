from django.db import models

from taryfikator.common.tables.models import Upload
from taryfikator.customers.models.customers import DeliveryPoint


class ProfileUpload(Upload):
    """`point` is for a file that names none."""

    point = models.ForeignKey(DeliveryPoint, models.CASCADE, null=True, related_name="+")


class UploadedSeries(models.Model):
    """One channel of one point, between the file's check and its storing. Packed like a `ProfileMonth`."""

    upload = models.ForeignKey(ProfileUpload, models.CASCADE, related_name="series", db_index=False)
    point = models.ForeignKey(DeliveryPoint, models.CASCADE, related_name="+", db_index=False)
    channel = models.CharField(max_length=30)
    start = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    missing = models.PositiveIntegerField()
    values = models.BinaryField()
    flags = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(name="series_once_in_a_file", fields=["upload", "point", "channel"])
        ]

    def __str__(self) -> str:
        return f"{self.point_id} {self.channel}"
