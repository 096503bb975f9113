"""In a job that keeps its order, a chunk may do its first part while the one before it is ending."""

import time
from collections.abc import Sequence

from django.db import connection

from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job

LONGEST_WAIT, BETWEEN_LOOKS = 5.0, 0.01


class OutOfTurn(Exception):
    """The chunk before this one has not ended. This one is rolled back, and sent again in its turn."""


def chunks_ahead(kind: JobKind) -> int:
    """How many earlier chunks may be unfinished when one starts. SQLite has one writer at a time."""
    return int(kind.overlaps and connection.vendor != "sqlite")


def wait_for_turn(job: Job, items: Sequence[object]) -> None:
    """It looks again and again, and never waits on a lock: the earlier chunk may need one that this one holds."""
    if connection.vendor == "sqlite":
        return
    first = job.chunks.order_by("pk").values_list("items__0", "attempts")
    give_up_at = time.monotonic() + LONGEST_WAIT
    while (found := first.first()) and found[0] != items[0]:
        if not found[1] or time.monotonic() > give_up_at:
            raise OutOfTurn
        time.sleep(BETWEEN_LOOKS)
