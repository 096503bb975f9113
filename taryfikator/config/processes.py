"""Runs the web server, a worker for each queue and the scheduler together, and stops them together."""

import logging
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from http.client import HTTPConnection
from typing import Any

from django.conf import settings

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

logger = logging.getLogger(__name__)

HOST = "127.0.0.1"
SECONDS_TO_STOP = 8
MOST_STARTS_IN_A_MINUTE = 3
WEB = [
    "gunicorn",
    "taryfikator.config.wsgi",
    "--threads=6",
    "--timeout=120",
    "--graceful-timeout=3",
    "--keep-alive=0",
    "--log-level=warning",
]
CELERY = ["celery", "--quiet", "--app", "taryfikator.config"]
WORKER = [*CELERY, "worker", "--pool=solo", "--without-gossip", "--without-mingle", "--without-heartbeat"]
SCHEDULER = [*CELERY, "beat"]


def check_port_free(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except (OSError, OverflowError):
            raise Refusal(
                "port_taken", msg("Port %(port)s cannot be used. Choose another.", port=port)
            ) from None


def serve(port: int, when_ready: Callable[[], None]) -> None:
    """A process that dies is started again, unless it keeps ending by itself."""
    commands = {
        "web": [*WEB, f"--bind={HOST}:{port}"],
        **{queue: [*WORKER, f"--queues={queue}"] for queue in settings.CELERY_TASK_QUEUES},
        "scheduler": SCHEDULER,
    }
    stopping = False

    def stop(*signalled: Any) -> None:
        nonlocal stopping
        stopping = True

    for name in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, stop)
    running: dict[str, subprocess.Popen[bytes]] = {}
    starts: dict[str, list[float]] = {role: [] for role in commands}
    try:
        announced = False
        while not stopping:
            for role, words in commands.items():
                if (role not in running or running[role].poll() is not None) and not stopping:
                    # One that was killed is not broken. A chunk that keeps killing its worker fails its job.
                    if role in running and running[role].returncode == -signal.SIGKILL:
                        logger.warning("The %s process was killed and is started again", role)
                    else:
                        _count_start(role, starts[role])
                    running[role] = _start(words)
            if not announced and (announced := _answers(port)):
                when_ready()
            time.sleep(0.2)
    finally:
        _stop_all(list(running.values()))


def _count_start(role: str, starts: list[float]) -> None:
    now = time.monotonic()
    if sum(start > now - 60 for start in starts) >= MOST_STARTS_IN_A_MINUTE:
        raise Refusal(
            "stopped", msg("The %(name)s process stopped, so the others were stopped too.", name=role)
        )
    if starts:
        logger.warning("The %s process died and is started again", role)
    starts.append(now)


def _start(words: list[str]) -> subprocess.Popen[bytes]:
    environment = os.environ | {"C_FORCE_ROOT": "1", "CELERY_SKIP_CHECKS": "1", "PYTHONWARNINGS": "ignore"}
    environment |= {"TARYFIKATOR_DATA": str(settings.DATA_DIR), "DOCUMENTS_DIR": str(settings.MEDIA_ROOT)}
    # Python and Celery import from the current directory first, and the user's might hold another version.
    return subprocess.Popen(
        [sys.executable, "-m", "taryfikator.config.tethered", *words],
        stdin=subprocess.PIPE,
        env=environment,
        cwd=settings.PACKAGE_DIR.parent,
    )


def _answers(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=5)
    try:
        connection.request("GET", "/healthz")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


def _stop_all(processes: list[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + SECONDS_TO_STOP
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(deadline - time.monotonic(), 0))
        process.kill()
        process.wait()
