"""The smallest installation, as its owner starts it."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest

from tests.processes.harness import ROOT, free_port, installation_environment, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="It reads /proc.")]


def worker_of(server, queue):
    for pid in Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text().split():
        try:
            if f"--queues={queue}" in Path(f"/proc/{pid}/cmdline").read_text():
                return int(pid)
        except OSError:
            continue


def living_in_group(leader):
    """Zombies do not count: an orphan may have nobody to reap it."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _parent, group = stat.read_text().rpartition(")")[2].split()[:3]
            if int(group) == leader and state != "Z":
                found.append(stat.parent.name)
    return found


def start_serving(tmp_path):
    port, log = free_port(), tmp_path / "log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [sys.executable, ROOT / "manage.py", "serve", "--port", str(port), "--language", "en"],
            cwd=tmp_path,
            env=installation_environment("data"),
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    return server, port, log


def test_a_killed_serve_leaves_no_children(tmp_path):
    server, _port, log = start_serving(tmp_path)
    try:
        wait_for(lambda: "Ctrl-C" in log.read_text() or server.poll(), log.read_text)
        # Itself, gunicorn and its child, two workers and the scheduler.
        assert len(living_in_group(server.pid)) == 6
    finally:
        server.kill()
        server.wait()

    wait_for(lambda: not living_in_group(server.pid), log.read_text)


def test_an_empty_installation_starts_and_replaces_a_killed_worker(tmp_path):
    server, port, log = start_serving(tmp_path)

    def ask(sql):
        with closing(sqlite3.connect(tmp_path / "data/taryfikator.sqlite3")) as database:
            return database.execute(sql).fetchone()[0]

    try:
        wait_for(lambda: "Ctrl-C" in log.read_text() or server.poll(), log.read_text)
        assert "taryfikator createsuperuser" in log.read_text()
        with closing(HTTPConnection("127.0.0.1", port)) as web:
            web.request("GET", "/healthz")
            assert json.load(web.getresponse())["status"] == "ok"
        assert ask("SELECT count(*) FROM customers_customer") == 0
        assert ask("SELECT count(*) FROM tariffs_statutoryfigure") > 0

        killed, heartbeat = (
            worker_of(server, "main"),
            "SELECT at FROM common_mark WHERE name LIKE '%worker_main'",
        )
        os.kill(killed, signal.SIGKILL)
        wait_for(lambda: worker_of(server, "main") not in (None, killed), log.read_text)
        before = ask(heartbeat)
        wait_for(lambda: ask(heartbeat) > before, log.read_text)
    finally:
        server.terminate()
        assert server.wait(30) == 0, log.read_text()
    with pytest.raises(ProcessLookupError):
        os.killpg(server.pid, 0)
