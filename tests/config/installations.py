import os
import subprocess
import sys
from contextlib import contextmanager

from django.db import connection

from tests.processes.harness import ROOT, installation_environment


@contextmanager
def new_installation(data):
    """Runs commands on a database that was never migrated, of the kind that the tests use."""
    environment = installation_environment(data)

    def manage(*words, source=ROOT):
        command = [sys.executable, source / "manage.py", *words]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    if connection.vendor == "sqlite":
        yield manage
        return
    name = f"{connection.settings_dict['NAME']}_new"
    environment["DATABASE_URL"] = f"{os.environ['TEST_DATABASE_URL'].rpartition('/')[0]}/{name}"
    with connection.cursor() as cursor:
        cursor.execute(f'CREATE DATABASE "{name}"')
        try:
            yield manage
        finally:
            cursor.execute(f'DROP DATABASE "{name}" WITH (FORCE)')
