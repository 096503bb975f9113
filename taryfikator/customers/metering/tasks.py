"""A load profile is imported by two jobs. The first reads and checks all of it; the second stores it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.passes import report, start_pass
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg
from taryfikator.common.meter_files import Series, stream_profile_file
from taryfikator.customers.metering.csire import tasks  # noqa: F401
from taryfikator.customers.metering.models import ProfileUpload, UploadedSeries
from taryfikator.customers.metering.readings import unknown_point
from taryfikator.customers.models import DeliveryPoint
from taryfikator.customers.profiles import PACKED, Intervals, store_intervals

INTERVALS_IN_A_BATCH = 300_000
POINTS_IN_A_BATCH = 500


@transaction.atomic
def check_profiles(
    *,
    file: Any,
    point: DeliveryPoint | None = None,
    user: Any = None,
    page_of: Callable[[int], str] | None = None,
) -> ProfileUpload:
    upload = ProfileUpload.keep(file, point=point)
    upload.job = start_pass(CHECK, upload.pk, user=user, page=page_of(upload.pk) if page_of else "")
    upload.save()
    return upload


@transaction.atomic
def store_profiles(*, upload_id: int, user: Any = None) -> ProfileUpload:
    upload = ProfileUpload.objects.select_for_update().get(pk=upload_id)
    if not upload.confirmed:
        series = list(upload.series.order_by("pk").values_list("pk", flat=True))
        upload.confirm(partial(start_job, STORE, series, user=user))
        upload.drop_file()
    return upload


def intervals_of(staged: UploadedSeries) -> Intervals:
    values, flags = (
        np.frombuffer(staged.values, PACKED).astype(np.int64),
        np.frombuffer(staged.flags, np.uint8),
    )
    return Intervals(staged.point_id, staged.channel, staged.start, staged.minutes, values, flags)


def _check(job: Job, upload_ids: list[int]) -> None:
    """Safe to repeat: a series that is already staged is left as it is."""
    for upload in ProfileUpload.objects.filter(pk__in=upload_ids, confirmed=False).select_related("point"):
        try:
            with upload.file.open("rb") as file:
                for batch in _batches(stream_profile_file(file, partial(report, job))):
                    UploadedSeries.objects.bulk_create(_staged(upload, batch), ignore_conflicts=True)
        except Refusal as refusal:
            upload.series.all().delete()
            ProfileUpload.objects.filter(pk=upload.pk).update(error=refusal.message)
    report(job, 1)


def _batches(all_series: Iterable[Series]) -> Iterator[list[Series]]:
    batch, size = [], 0
    for series in all_series:
        batch.append(series)
        size += series.length * len(series.channels)
        if size >= INTERVALS_IN_A_BATCH or len(batch) == POINTS_IN_A_BATCH:
            yield batch
            batch, size = [], 0
    yield batch


def _staged(upload: ProfileUpload, batch: list[Series]) -> Iterator[UploadedSeries]:
    known = dict(
        DeliveryPoint.objects.filter(code__in=[one.point for one in batch]).values_list("code", "pk")
    )
    for series in batch:
        if series.point and series.point not in known:
            raise unknown_point(series.point)
        point_id = known[series.point] if series.point else upload.point_id
        if point_id is None:
            raise Refusal("invalid_input", msg("The file names no PPE. Choose the delivery point."))
        if upload.point_id not in (None, point_id):
            raise Refusal("invalid_input", msg("The file is for another point: %(code)s.", code=series.point))
        for channel, values in series.channels.items():
            yield UploadedSeries(
                upload_id=upload.pk,
                point_id=point_id,
                channel=channel,
                start=series.start,
                minutes=series.minutes,
                missing=int((values < 0).sum()),
                netted=series.netted,
                values=values.astype(PACKED).tobytes(),
                flags=series.flags[channel].tobytes(),
            )


def _store(job: Job, series_ids: list[int]) -> None:
    staged = UploadedSeries.objects.filter(pk__in=series_ids)
    store_intervals([intervals_of(one) for one in staged])
    staged.delete()


CHECK = JobKind("profiles.check", _("Checking the file"), _check, transactional=False)
STORE = JobKind("profiles.store", _("Storing the file"), _store, chunk_size=40)
