import gc
import os
from typing import Any

from celery import Celery
from celery.signals import worker_init

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "taryfikator.config.settings.installation")

app = Celery("taryfikator")
app.config_from_object("django.conf:settings", namespace="CELERY")


@worker_init.connect
def collect_garbage_seldom(**signal: Any) -> None:
    """A chunk makes hundreds of thousands of objects, and each full collection would go through them all."""
    gc.freeze()
    gc.set_threshold(100_000, 2, 2)
