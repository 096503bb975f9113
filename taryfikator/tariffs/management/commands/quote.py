import json
from argparse import ArgumentParser
from typing import Any

from taryfikator.common.commands import DomainCommand, read_file
from taryfikator.common.errors import Refusal
from taryfikator.common.json_requests import read_requests
from taryfikator.common.text import decode
from taryfikator.common.translation import show
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.rating.quotes import Catalogue, answer, quote, refusal_answer


class Command(DomainCommand):
    help = "Prices requests and stores nothing. Prints one line of JSON for each."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", help="one JSON document or JSON Lines; - for standard input")
        parser.add_argument(
            "--bundled", action="store_true", help="use the bundled tariffs, with no database"
        )
        parser.add_argument(
            "--tariff",
            action="append",
            default=[],
            metavar="YAML",
            help="a tariff file to use beside the bundled ones",
        )

    def handle(self, *args: Any, file: str, bundled: bool, tariff: list[str], **options: Any) -> None:
        catalogue: Catalogue = StoredCatalogue()
        if bundled or tariff:
            catalogue = FileCatalogue(*(read_tariff(read_file(name)) for name in tariff))
        refused = False
        for request in read_requests(decode(read_file(file))):
            try:
                if isinstance(request, Refusal):
                    raise request
                reply = answer(quote(request, catalogue), show)
            except Refusal as refusal:
                reply, refused = refusal_answer(refusal, show), True
            self.stdout.write(json.dumps(reply))
        if refused:
            raise SystemExit(1)
