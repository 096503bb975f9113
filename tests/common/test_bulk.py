from django.db import transaction
from django.utils import timezone

from taryfikator.common.bulk import among, insert_rows, new, update_rows
from taryfikator.common.jobs.models import Job, JobChunk
from taryfikator.common.messages import verbatim

AWKWARD = "tab\t, line\n, \\N, \\., 'żółć' %s"


def test_rows_come_back_as_they_were_given_and_the_orm_can_add_more(db):
    jobs = [
        new(Job, kind=AWKWARD, parameters={"a": [AWKWARD, None]}, error=verbatim(AWKWARD)),
        new(Job, kind=""),
    ]
    chunk = new(JobChunk, job=jobs[1], items=[])
    with transaction.atomic():
        insert_rows(jobs), insert_rows([chunk])
    jobs[1].kind, jobs[1].advanced_at = AWKWARD, timezone.now()
    update_rows(jobs[1:], ["kind", "advanced_at", "started_by"])

    first, second = Job.objects.filter(pk__in=among(job.pk for job in jobs)).order_by("pk")
    assert (first.kind, first.parameters, str(first.error)) == (AWKWARD, {"a": [AWKWARD, None]}, AWKWARD)
    assert (second.kind, second.advanced_at, second.error) == (AWKWARD, jobs[1].advanced_at, None)
    assert JobChunk.objects.get().job == second
    assert Job.objects.create().pk > second.pk
    assert not Job.objects.filter(pk__in=among([])).exists()
