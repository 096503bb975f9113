from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef

from taryfikator.common.jobs.models import Job

KEPT = timedelta(days=30)


def prune_jobs(now: datetime) -> None:
    """Removes old jobs that ended well. One that a bill run or any other row points to stays."""
    old = Job.objects.filter(state=Job.State.DONE, advanced_at__lt=now - KEPT)
    for relation in Job._meta.get_fields(include_hidden=True):
        if relation.auto_created and relation.remote_field:
            field = relation.remote_field
            old = old.exclude(Exists(field.model._base_manager.filter(**{field.name: OuterRef("pk")})))
    old.delete()
