"""What the harness runs: Celery's own command line, on a test's data and with that test's hooks."""

import json
import os
import sys
import threading
import time
from datetime import date
from functools import wraps
from importlib import import_module
from itertools import count
from pathlib import Path
from pkgutil import resolve_name

import django
from celery.__main__ import main as celery
from celery.signals import beat_init, worker_ready
from django.utils import timezone


def use_settings(plan):
    module = import_module("taryfikator.config.settings.installation")
    vars(module).update(plan["settings"])


def fix_today(today):
    real = timezone.localdate
    timezone.localdate = lambda value=None, timezone=None: real(value, timezone) if value else today


def set_trap(folder, target, call):
    """Stops when that call of the function has returned, until the test lets it go or kills it."""
    path, name = target.rsplit(".", 1)
    owner, calls = resolve_name(path), count(1)
    real = getattr(owner, name)

    @wraps(real)
    def trapped(*args, **kwargs):
        result = real(*args, **kwargs)
        if next(calls) == call:
            (folder / "paused").touch()
            while (folder / "paused").exists():
                time.sleep(0.02)
        return result

    setattr(owner, name, trapped)


def end_with_the_tests():
    """Standard input closes when pytest ends, however it ends."""
    os.read(0, 1)
    os._exit(1)


def main():
    folder = Path(sys.argv[1])
    plan = json.loads((folder / "plan.json").read_text())
    threading.Thread(target=end_with_the_tests, daemon=True).start()
    if plan["today"]:
        fix_today(date.fromisoformat(plan["today"]))
    use_settings(plan)
    django.setup()
    if plan["prepare"]:
        resolve_name(plan["prepare"])()
    if plan["pause_after"]:
        set_trap(folder, plan["pause_after"], plan["call"])
    for signal in (worker_ready, beat_init):
        signal.connect(lambda **_: (folder / "ready").touch(), weak=False)
    sys.argv = plan["command"]
    celery()


if __name__ == "__main__":
    main()
