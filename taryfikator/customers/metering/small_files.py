from collections.abc import Callable
from typing import Any

from taryfikator.common.jobs.running import run_here, without_workers

DONE_IN_THE_REQUEST_BYTES = 10**6


def with_job(size: int, start: Callable[[], Any]) -> Any:
    """`start` gives an upload with its job. A small file does not wait for a worker."""
    if size > DONE_IN_THE_REQUEST_BYTES:
        return start()
    with without_workers():
        upload = start()
    run_here(upload.job)
    return upload
