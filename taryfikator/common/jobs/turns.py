"""Who writes next on SQLite, which has one writer at a time and no queue for the others.

Left alone, a job takes the lock again the moment that it commits, and a clerk never gets it. So two empty files lie
beside the database. People who are saving share a lock on one, and jobs wait until nobody does. Jobs queue at the
other. The system frees both when a process dies. On PostgreSQL nothing here does anything.
"""

import fcntl
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from django.db import OperationalError, connection

# So that an endless stream of requests slows the jobs, but does not stop them.
MOST_SECONDS_GIVEN = 5
SECONDS_BETWEEN_LOOKS = 0.01
WRITES = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")


def _file(name: str) -> IO[bytes]:
    return Path(f"{connection.settings_dict['NAME']}-{name}").open("ab", buffering=0)


def _takes_the_lock(sql: str) -> bool:
    return sql.startswith(WRITES) and not connection.connection.in_transaction


class Person:
    """Keeps the jobs waiting from its first write on, since one save is several transactions."""

    def __init__(self, files: ExitStack) -> None:
        self._files, self._is_saving = files, False
        self.waited_in_vain = False

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        if not self._is_saving and _takes_the_lock(sql):
            fcntl.flock(self._files.enter_context(_file("people")), fcntl.LOCK_SH)
            self._is_saving = True
        try:
            return execute(sql, *arguments)
        except OperationalError as error:
            self.waited_in_vain |= "database is locked" in str(error)
            raise


def someone_is_saving() -> bool:
    with _file("people") as people:
        try:
            fcntl.flock(people, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def _wait_for_turn(execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
    if not _takes_the_lock(sql):
        return execute(sql, *arguments)
    with _file("jobs") as queue:
        fcntl.flock(queue, fcntl.LOCK_EX)
        patient_until = time.monotonic() + MOST_SECONDS_GIVEN

        def must_wait() -> bool:
            return time.monotonic() < patient_until and someone_is_saving()

        while True:
            while must_wait():
                time.sleep(SECONDS_BETWEEN_LOOKS)
            result = execute(sql, *arguments)
            # Someone may have come while this waited for another job.
            if not (sql.startswith("BEGIN") and must_wait()):
                return result
            connection.connection.rollback()


def _has_a_place() -> bool:
    return any(one is _wait_for_turn or isinstance(one, Person) for one in connection.execute_wrappers)


@contextmanager
def going_first() -> Iterator[Person]:
    with ExitStack() as stack:
        person = Person(stack)
        if connection.vendor == "sqlite":
            stack.enter_context(connection.execute_wrapper(person))
        yield person


@contextmanager
def giving_way() -> Iterator[None]:
    """Work that a person's own request does keeps that person's place."""
    with ExitStack() as stack:
        if connection.vendor == "sqlite" and not _has_a_place():
            stack.enter_context(connection.execute_wrapper(_wait_for_turn))
        yield
