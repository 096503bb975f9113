from celery import shared_task
from celery.schedules import crontab
from django.core.management import call_command
from django.utils import timezone

from taryfikator.common.jobs import heartbeats, restarts, running  # noqa: F401 (two listen to Celery)
from taryfikator.common.jobs.pruning import prune_jobs
from taryfikator.common.jobs.schedule import periodic

run_chunk = shared_task(running.run_chunk, name="jobs.run_chunk")
periodic("jobs.sweep", 15)(running.sweep)


@periodic("jobs.prune", crontab(hour=4, minute=0))
def prune() -> None:
    prune_jobs(timezone.now())
    call_command("clearsessions")
