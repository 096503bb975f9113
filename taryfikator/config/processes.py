"""Runs the web server, a worker and the scheduler together, and stops them together."""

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

from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

HOST = "127.0.0.1"
SECONDS_TO_STOP = 8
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
    commands = {
        "web": [
            "gunicorn",
            "taryfikator.config.wsgi",
            f"--bind={HOST}:{port}",
            "--threads=6",
            "--timeout=120",
            "--graceful-timeout=3",
            "--keep-alive=0",
            "--log-level=warning",
        ],
        "worker": WORKER,
        "scheduler": SCHEDULER,
    }
    stopping = False

    def stop(*signalled: Any) -> None:
        nonlocal stopping
        stopping = True

    for name in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(name, stop)
    environment = os.environ | {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore"}
    running = {
        name: subprocess.Popen([sys.executable, "-m", *words], env=environment)
        for name, words in commands.items()
    }
    try:
        announced = False
        while not stopping:
            for role, process in running.items():
                if process.poll() is not None and not stopping:
                    raise Refusal(
                        "stopped",
                        msg("The %(name)s process stopped, so the others were stopped too.", name=role),
                    )
            if not announced and (announced := _answers(port)):
                when_ready()
            time.sleep(0.2)
    finally:
        _stop_all(list(running.values()))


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
