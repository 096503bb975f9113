"""Real Celery processes on a test's own database, documents and broker. The `worker` fixture is the way in."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection
from kombu import pools

from taryfikator.common.jobs.models import Job
from taryfikator.config import celery_app
from taryfikator.config.processes import SCHEDULER, WORKER

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120
# Even if pytest is killed before its fixtures can clean up.
ENDS_WITH_US = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []


def wait_for(condition, explain=str):
    """Returns the condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited in vain.\n{explain()}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def installation_environment(data, **variables):
    """For a command of the product. None of the machine's own settings reaches it."""
    passed_on = ("PATH", "HOME", "LANG", "LC_ALL", "TMPDIR", "LD_LIBRARY_PATH")
    inherited = {name: os.environ[name] for name in passed_on if name in os.environ}
    return inherited | {"TARYFIKATOR_DATA": str(data)} | variables


class RedisServer:
    """It saves nothing, so killing it loses the queue."""

    def __init__(self, folder):
        self.folder, self.port, self.process = folder, free_port(), None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        log = self.folder / "redis.log"
        with log.open("w") as output:
            command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
            self.process = subprocess.Popen([*ENDS_WITH_US, *command], cwd=self.folder, stdout=output)
        wait_for(lambda: "Ready to accept" in log.read_text() or self.process.poll(), log.read_text)
        assert self.process.poll() is None, log.read_text()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()


class Worker:
    """One process at a time. Messages sent while none runs wait in the broker."""

    def __init__(self, folder, redis, everyone):
        self.folder, self.redis, self.process = folder / f"process-{len(everyone)}", redis, None
        self.folder.mkdir()
        self._everyone, self._options = everyone, {}
        everyone.append(self)

    def another(self):
        return Worker(self.folder.parent, self.redis, self._everyone)

    def start(self, *, today=None, queues=None, settings=None, prepare=None, pause_after=None, call=1):
        """Returns at once; `wait` is for what follows.

        `settings` are Django's, as JSON. `prepare` names a function to call in the process before it works.
        `pause_after` names a function where it is looked up: the process stops as that `call` of it returns.
        """
        self._options = {"today": today, "queues": queues, "settings": settings, "prepare": prepare}
        command = [*WORKER, *(["--queues", queues] if queues else [])]
        return self._launch(command, today, settings, prepare, pause_after, call)

    def start_scheduler(self, *, prepare=None):
        return self._launch([*SCHEDULER, "--schedule", str(self.folder / "schedule")], prepare=prepare)

    def _launch(self, command, today=None, changes=None, prepare=None, pause_after=None, call=1):
        assert not self.alive
        for name in ("ready", "paused"):
            (self.folder / name).unlink(missing_ok=True)
        own = {"DATABASES": {"default": connection.settings_dict}, "MEDIA_ROOT": settings.MEDIA_ROOT}
        own["KSEF_SERVERS"] = settings.KSEF_SERVERS  # Never the ministry's.
        plan = {
            "command": command,
            "settings": own | {"JOB_LOST_AFTER_SECONDS": 0, "JOB_TRANSACTION_SECONDS": 0} | (changes or {}),
            "today": today,
            "prepare": prepare,
            "pause_after": pause_after,
            "call": call,
        }
        (self.folder / "plan.json").write_text(json.dumps(plan, default=str))
        environment = installation_environment(
            settings.DATA_DIR,
            DJANGO_SETTINGS_MODULE="taryfikator.config.settings.installation",
            REDIS_URL=self.redis.url if self.redis else "",
            C_FORCE_ROOT="1",
            CELERY_SKIP_CHECKS="1",
        )
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "tests.processes.child", str(self.folder)],
                cwd=ROOT,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
            )
        return self

    @property
    def alive(self):
        return self.process is not None and self.process.poll() is None

    def log(self):
        return (self.folder / "log").read_text() if (self.folder / "log").exists() else ""

    def kill(self):
        """With SIGKILL."""
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process.stdin.close()

    def restart(self, **options):
        """As it was started, but with no pause unless one is given."""
        self.kill()
        return self.start(**self._options | options)

    def send(self, task, *args):
        """A task by name, as the scheduler would send it."""
        options = celery_app.conf.beat_schedule.get(task, {}).get("options", {})
        celery_app.tasks[task].apply_async(args, queue=options.get("queue"))

    def wait(self, condition, *, sending=None):
        """For a true value, which it returns. `sending` names a periodic task to send twice a second."""
        next_send = 0

        def holds():
            nonlocal next_send
            assert self.alive, f"The process is not running.\n{self.log()}"
            if not (value := condition()) and sending and self._is("ready") and time.monotonic() > next_send:
                self.send(sending)
                next_send = time.monotonic() + 0.5
            return value

        return wait_for(holds, self.log)

    def wait_until_ready(self):
        self.wait(lambda: self._is("ready"))

    def wait_until_paused(self):
        self.wait(lambda: self._is("paused"))

    def go_on(self):
        (self.folder / "paused").unlink()

    def finish_jobs(self, *, sweeping=False):
        """Waits until no job runs, and fails if one failed. Only the sweeper finds chunks that were lost."""
        running = Job.objects.filter(state=Job.State.RUNNING)
        self.wait(lambda: not running.exists(), sending="jobs.sweep" if sweeping else None)
        failed = [(job.kind, str(job.error)) for job in Job.objects.filter(state=Job.State.FAILED)]
        assert not failed, f"{failed}\n{self.log()}"

    def _is(self, state):
        return (self.folder / state).exists()


def _forget_the_broker():
    pools.reset()
    celery_app._pool = celery_app.amqp._producer_pool = None
    for message in settings.BROKER_DIR.iterdir():
        message.unlink()


@pytest.fixture
def worker(transactional_db, settings, tmp_path):
    """Not yet started. From here on, jobs travel through the broker: files, or a Redis of this test's own."""
    redis, everyone = None, []
    try:
        if settings.REDIS_URL:
            if not shutil.which("redis-server"):
                pytest.skip("It starts a redis-server of its own.")
            redis = RedisServer(tmp_path)
            redis.start()
            settings.CELERY_BROKER_URL = redis.url
        settings.CELERY_TASK_ALWAYS_EAGER = False
        _forget_the_broker()
        yield Worker(tmp_path, redis, everyone)
    finally:
        for process in everyone:
            process.kill()
        _forget_the_broker()
        if redis:
            redis.kill()
