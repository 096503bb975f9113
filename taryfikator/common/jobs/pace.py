"""How many of a chunk's items go into one transaction, where others have to wait for its end."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from django.conf import settings

Item = TypeVar("Item")
# Each call of a job's work has a cost of its own, which ever smaller portions would only multiply.
FEWEST = 10
MOST_GROWTH = 2
# By the kind of job, as this process has learnt them.
_sizes: dict[str, int] = {}


@contextmanager
def portion(kind: str, items: Sequence[Item]) -> Iterator[list[Item]]:
    """The first of them: as many as should take `JOB_TRANSACTION_SECONDS`, or with 0 there, all."""
    if not (wanted := settings.JOB_TRANSACTION_SECONDS):
        yield list(items)
        return
    # The processor's time, so that a busy moment does not shrink the portions and make the machine busier still.
    size, began = _sizes.get(kind, FEWEST), time.thread_time()
    yield (some := list(items[:size]))
    spent = max(time.thread_time() - began, 1e-6)
    # What is left at a chunk's end may be too few to judge by.
    if len(some) == size or spent > wanted:
        _sizes[kind] = max(min(int(len(some) * wanted / spent), size * MOST_GROWTH), FEWEST)
