import atexit
import os
import shutil
import tempfile

import django


def set_up_django(database_url="", redis_url=""):
    """A throwaway installation, which child processes share. With no addresses it has SQLite and the file broker."""
    scratch = tempfile.mkdtemp(prefix="taryfikator-bench-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    os.environ.update(
        DJANGO_SETTINGS_MODULE="taryfikator.config.settings.installation",
        TARYFIKATOR_DATA=scratch,
        DATABASE_URL=database_url,
        REDIS_URL=redis_url,
        **dict.fromkeys(("SITE_URL", "DOCUMENTS_DIR", "EMAIL_URL", "FETCH_RCE", "TOTP_REQUIRED"), ""),
    )
    django.setup()
