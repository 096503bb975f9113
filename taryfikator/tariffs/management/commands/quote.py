import json
from argparse import ArgumentParser
from typing import Any

from taryfikator.common.commands import DomainCommand, read_file
from taryfikator.common.errors import Refusal
from taryfikator.common.json_requests import read_requests
from taryfikator.common.messages import join, msg
from taryfikator.common.text import decode
from taryfikator.common.translation import show
from taryfikator.tariffs.bundled import FileCatalogue
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.market.reading import read_prices
from taryfikator.tariffs.rating.quotes import Catalogue, answer, quote, refusal_answer
from taryfikator.tariffs.rating.series import PriceSeries


def _named_series(option: str) -> tuple[str, PriceSeries]:
    name, _, file = option.partition("=")
    if not name or not file:
        raise Refusal("invalid_input", msg("Write --series as NAME=FILE, such as rce=prices.csv."))
    content = read_file(file)
    try:
        return name, read_prices(content)
    except Refusal as refusal:
        raise Refusal(refusal.code, join([file, refusal.message], ": ")) from None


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
        parser.add_argument(
            "--series", action="append", default=[], metavar="NAME=FILE", help="a file of market prices"
        )

    def handle(self, *args: Any, file: str, bundled: bool, tariff: list[str], **options: Any) -> None:
        catalogue: Catalogue = StoredCatalogue()
        if bundled or tariff:
            catalogue = FileCatalogue(*(read_tariff(read_file(name)) for name in tariff))
        series, refused = dict(map(_named_series, options["series"])), False
        for request in read_requests(decode(read_file(file))):
            try:
                if isinstance(request, Refusal):
                    raise request
                reply = answer(quote(request, catalogue, series), show)
            except Refusal as refusal:
                reply, refused = refusal_answer(refusal, show), True
            self.stdout.write(json.dumps(reply))
        if refused:
            raise SystemExit(1)
