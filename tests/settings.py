"""SQLite in a temporary directory, or PostgreSQL and Redis where TEST_DATABASE_URL and TEST_REDIS_URL are set.

The installation's own variables are never read, so the tests cannot touch its data.
"""

import atexit
import os
import shutil
import tempfile

_scratch = tempfile.mkdtemp(prefix="taryfikator-tests-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
os.environ["TARYFIKATOR_DATA"] = _scratch
os.environ["DOCUMENTS_DIR"] = os.environ["SITE_URL"] = ""
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = os.environ.get("TEST_REDIS_URL", "")

from taryfikator.config.settings.installation import *  # noqa: E402, F403
from taryfikator.config.settings.installation import DATA_DIR, DATABASES  # noqa: E402

if not os.environ["DATABASE_URL"]:
    # A file, so that threads and processes can share it.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += (
        "; PRAGMA synchronous=OFF; PRAGMA temp_store=MEMORY; PRAGMA cache_size=-100000"
    )

CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_TASK_ALWAYS_EAGER = True
# What a transaction holds must not depend on the clock.
JOB_TRANSACTION_SECONDS = 0
# Only a test's own stand-in is ever put here.
KSEF_SERVERS = {}
