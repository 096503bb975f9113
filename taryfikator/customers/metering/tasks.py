"""Storing an uploaded load profile: all of it or none."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.messages import msg
from taryfikator.common.meter_files import Series, read_profile_file
from taryfikator.customers.metering.models import ProfileUpload
from taryfikator.customers.models import DeliveryPoint
from taryfikator.customers.profiles import store_profile
from taryfikator.customers.readings import find_point

UNCONFIRMED_KEPT = timedelta(days=7)


def read_upload(upload: ProfileUpload) -> list[tuple[DeliveryPoint, Series]]:
    found = []
    for series in read_profile_file(bytes(upload.content)):
        point = find_point(series.point) if series.point else upload.point
        if point is None:
            raise Refusal("invalid_input", msg("The file names no PPE. Choose the delivery point."))
        if upload.point not in (None, point):
            raise Refusal("invalid_input", msg("The file is for another point: %(code)s.", code=point.code))
        found.append((point, series))
    return found


def keep_upload(*, content: bytes, point: DeliveryPoint | None) -> ProfileUpload:
    upload = ProfileUpload(content=content, point=point)
    read_upload(upload)
    ProfileUpload.objects.filter(uploaded_at__lt=timezone.now() - UNCONFIRMED_KEPT).only("pk").delete()
    upload.save()
    return upload


@transaction.atomic
def store_upload(*, upload: ProfileUpload) -> None:
    for point, series in read_upload(upload):
        for channel, values in series.channels.items():
            store_profile(
                point=point,
                channel=channel,
                start=series.start,
                minutes=series.minutes,
                watt_hours=values,
                flags=series.flags[channel],
            )
    upload.delete()


def _store_uploads(job: Job, upload_ids: list[Any]) -> None:
    for upload in ProfileUpload.objects.select_for_update().filter(pk__in=upload_ids):
        store_upload(upload=upload)


STORE_PROFILES = JobKind("store_profiles", _("Import of load profiles"), _store_uploads, chunk_size=1)
