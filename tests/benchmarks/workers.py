"""Real Celery workers on the benchmark's database."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.db import connection

from taryfikator.common.jobs.models import Job
from taryfikator.config.processes import WORKER


@contextmanager
def two_workers():
    """Each takes from every queue."""
    environment = os.environ | {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore"}
    if server := os.environ["DATABASE_URL"].rpartition("/")[0]:
        environment["DATABASE_URL"] = f"{server}/{connection.settings_dict['NAME']}"
    logs = [settings.DATA_DIR / f"worker-{number}.log" for number in range(2)]
    workers = []
    try:
        for log in logs:
            with log.open("w") as output:
                command = [sys.executable, "-m", *WORKER, "--loglevel=INFO"]
                workers.append(subprocess.Popen(command, env=environment, stdout=output, stderr=output))
        while not all(" ready." in log.read_text() for log in logs):
            assert all(worker.poll() is None for worker in workers), logs[0].read_text()
            time.sleep(0.2)
        yield workers
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


def finish():
    """No scheduler runs, so an interrupted chunk would be waited for without end."""
    while Job.objects.filter(state=Job.State.RUNNING).exists():
        time.sleep(0.1)
        for log in settings.DATA_DIR.glob("worker-*.log"):
            with log.open("rb") as file:
                file.seek(max(log.stat().st_size - 20_000, 0))
                assert b"was interrupted" not in (said := file.read()), said.decode(errors="replace")
    assert not (failed := Job.objects.filter(state=Job.State.FAILED).first()), str(failed.error)


def peak_megabytes(process):
    status = dict(line.split(":", 1) for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) // 1024
