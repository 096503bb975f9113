from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import start_job
from taryfikator.common.jobs.schedule import periodic
from taryfikator.complaints.outages.assessing import assess_point
from taryfikator.complaints.outages.models import AffectedPoint
from taryfikator.tariffs.catalogue import StoredCatalogue


def _assess(job: Job, point_ids: list[int]) -> None:
    catalogue = StoredCatalogue()
    for point_id in point_ids:
        assess_point(point_id, timezone.localdate(), catalogue)


ASSESS = JobKind(
    "complaints.assess_outages", _("Assessing outages"), _assess, chunk_size=50, transactional=False
)


def start_assessing(*, user: Any = None, page: str = "") -> Job | None:
    waiting = AffectedPoint.objects.filter(assessed=False).order_by("point").values_list("point", flat=True)
    point_ids = list(waiting.distinct())
    return start_job(ASSESS, point_ids, user=user, page=page) if point_ids else None


@periodic("complaints.assess_outages", 60)
def assess_what_waits() -> None:
    if not Job.objects.filter(kind=ASSESS.name, state=Job.State.RUNNING).exists():
        start_assessing()
