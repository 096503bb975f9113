from celery import shared_task

from taryfikator.common.jobs import running
from taryfikator.common.jobs.schedule import periodic

run_chunk = shared_task(running.run_chunk, name="jobs.run_chunk")
periodic("jobs.sweep", 15)(running.sweep)
