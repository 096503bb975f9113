import sys
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import run_here
from taryfikator.common.messages import msg
from taryfikator.common.tables.cells import to_date
from taryfikator.common.translation import show


class DomainCommand(BaseCommand):
    """Speaks Polish or English, and turns a refusal into a message and exit status 1."""

    def create_parser(self, *args: Any, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(*args, **kwargs)
        parser.add_argument(
            "--language", choices=["pl", "en"], default="pl", help="of messages (default: pl)"
        )
        return parser

    def execute(self, *args: Any, **options: Any) -> Any:
        with translation.override(options["language"]):
            try:
                return super().execute(*args, **options)
            except Refusal as refusal:
                raise CommandError(show(refusal.message)) from None


def read_file(name: str) -> bytes:
    """A path, or - for standard input."""
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise Refusal(
            "invalid_input", msg("Cannot read %(name)s: %(reason)s.", name=name, reason=error.strerror)
        ) from None


def finish_here(job: Job | None) -> None:
    """Does what is left of the job in this process, and refuses if it does not end well."""
    if job and run_here(job).state != Job.State.DONE:
        raise Refusal(
            "job_failed", job.error or msg("The work was interrupted. A worker will finish it; see the log.")
        )


def day(text: str) -> date:
    try:
        return to_date(text)
    except Refusal as refusal:
        raise ValueError(str(refusal)) from None
