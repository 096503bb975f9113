"""Runs a module, as `python -m` does, for as long as standard input stays open.

`serve` holds the other end, and the system closes that however `serve` ends, even by SIGKILL.
"""

import os
import runpy
import signal
import sys
import threading
import time

# Longer than gunicorn gives its own children.
SECONDS_TO_STOP = 4


def _end_with_the_parent() -> None:
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(SECONDS_TO_STOP)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_parent, name="tether", daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
