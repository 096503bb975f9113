import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from taryfikator.billing.bank.reading import describe_statements, guessed_layout, is_statement
from taryfikator.common.errors import Refusal
from taryfikator.common.meter_files import is_profile_file, read_profile_file
from taryfikator.common.meter_files.csire import describe_csire, is_csire
from taryfikator.customers.sheets.readings import describe_readings


def describe_file(content: bytes) -> dict[str, Any]:
    if is_csire(content):
        return describe_csire(content)
    if is_statement(content):
        return describe_statements(content)
    if is_profile_file(content):
        return {"kind": "profile", "series": [series.described() for series in read_profile_file(content)]}
    if layout := guessed_layout(content):
        return describe_statements(content, layout)
    return describe_readings(content)


class Command(BaseCommand):
    help = "Prints a load profile, meter readings or a bank statement as JSON. Stores nothing."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with translation.override("en"):
            try:
                described = describe_file(file.read_bytes())
            except (Refusal, OSError) as error:
                raise CommandError(str(error)) from None
        self.stdout.write(json.dumps(described, indent=1))
