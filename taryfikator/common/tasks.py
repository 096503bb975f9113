from celery import shared_task

from taryfikator.common.jobs import running

run_chunk = shared_task(running.run_chunk, name="jobs.run_chunk")
sweep = shared_task(running.sweep, name="jobs.sweep")
