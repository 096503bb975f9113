"""A worker that starts takes up at once what a dead one left, without waiting for the sweeper."""

import logging
import threading
import time
from collections.abc import Collection
from datetime import datetime
from typing import Any

from celery.signals import worker_ready
from django.db import connection
from django.utils import timezone

from taryfikator.common.jobs.running import send_again

logger = logging.getLogger(__name__)

# The database may take a moment to notice the death, and to free the chunk.
SECONDS_BETWEEN_TRIES = (2, 3, 5)


@worker_ready.connect
def _worker_started(sender: Any, **signal: Any) -> None:
    queues, started = list(sender.app.amqp.queues.consume_from), timezone.now()
    _take_up(queues, started)
    threading.Thread(target=_try_again, args=(queues, started), name="restart", daemon=True).start()


def _try_again(queues: Collection[str], started: datetime) -> None:
    for seconds in SECONDS_BETWEEN_TRIES:
        time.sleep(seconds)
        _take_up(queues, started)


def _take_up(queues: Collection[str], started: datetime) -> None:
    try:
        send_again(queues, sent_before=started)
    except Exception as error:
        logger.warning("Unfinished work is left to the sweeper: %r", error)
    finally:
        connection.close()
