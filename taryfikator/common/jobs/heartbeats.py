"""Signs of life from the scheduler and from each queue's workers.

They come from a thread, so a worker that is busy with one long chunk does not look dead.
"""

import logging
import threading
import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from celery.signals import beat_init, worker_ready
from django.conf import settings
from django.db import connection
from django.utils import timezone

from taryfikator.common.jobs.models import Mark
from taryfikator.common.jobs.turns import going_first

logger = logging.getLogger(__name__)

SECONDS_BETWEEN = 20
SILENT_AFTER = timedelta(seconds=90)
SCHEDULER = "scheduler"
PREFIX = "alive."


def worker_of(queue: str) -> str:
    return f"worker_{queue}"


def roles() -> list[str]:
    return [*map(worker_of, settings.CELERY_TASK_QUEUES), SCHEDULER]


def note_alive(names: Sequence[str], now: datetime) -> None:
    marks = [Mark(name=PREFIX + name, at=now) for name in sorted(names)]
    Mark.objects.bulk_create(marks, update_conflicts=True, unique_fields=["name"], update_fields=["at"])


def silent(now: datetime) -> dict[str, datetime | None]:
    """The roles that nobody fills, each with when it was last heard of."""
    heard = dict(Mark.objects.filter(name__startswith=PREFIX).values_list("name", "at"))
    last = {role: heard.get(PREFIX + role) for role in roles()}
    return {role: at for role, at in last.items() if at is None or at < now - SILENT_AFTER}


@worker_ready.connect
def _worker_started(sender: Any, **signal: Any) -> None:
    _start(sender.app, [worker_of(queue) for queue in sender.app.amqp.queues.consume_from])


@beat_init.connect
def _scheduler_started(sender: Any, **signal: Any) -> None:
    _start(sender.app, [SCHEDULER])


def _start(app: Any, names: list[str]) -> None:
    threading.Thread(target=_keep_beating, args=(app, names), name="heartbeat", daemon=True).start()


def _keep_beating(app: Any, names: list[str]) -> None:
    while True:
        try:
            # A process that cannot reach the broker is as good as dead.
            with app.connection_for_write() as broker:
                broker.ensure_connection(max_retries=0)
            with going_first():
                note_alive(names, timezone.now())
        except Exception as error:
            logger.warning("No heartbeat: %r", error)
        finally:
            connection.close()
        time.sleep(SECONDS_BETWEEN)
