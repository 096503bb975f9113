import os
from typing import Any

from celery import Celery
from celery.signals import task_postrun, task_prerun, worker_init
from django.db import close_old_connections, connection

from taryfikator.config.garbage import collect_garbage_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "taryfikator.config.settings.installation")

app = Celery("taryfikator")
app.config_from_object("django.conf:settings", namespace="CELERY")


@worker_init.connect
def prepare_worker(**signal: Any) -> None:
    collect_garbage_seldom()


@task_prerun.connect
@task_postrun.connect
def drop_bad_connections(sender: Any, **signal: Any) -> None:
    """As around a request. Celery would connect anew for each chunk, and a new connection starts with cold caches."""
    if not sender.request.is_eager:
        close_old_connections()


@task_prerun.connect
def forget_plans(sender: Any, **signal: Any) -> None:
    """A trigger's plan that was made while a table was small would go on reading all of it as a job fills it."""
    if not sender.request.is_eager and connection.vendor == "postgresql" and connection.connection:
        with connection.cursor() as cursor:
            cursor.execute("DISCARD PLANS")
