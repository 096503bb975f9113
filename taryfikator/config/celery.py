import os
from typing import Any

from celery import Celery
from celery.signals import worker_init

from taryfikator.config.garbage import collect_garbage_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "taryfikator.config.settings.installation")

app = Celery("taryfikator")
app.config_from_object("django.conf:settings", namespace="CELERY")


@worker_init.connect
def prepare_worker(**signal: Any) -> None:
    collect_garbage_seldom()
