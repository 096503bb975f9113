from argparse import ArgumentParser
from typing import Any

from django.utils.translation import gettext as _

from taryfikator.common.commands import DomainCommand, read_file
from taryfikator.tariffs.figures.files import import_figures


class Command(DomainCommand):
    help = "Adds the statutory figures of a file that another installation exported. It changes none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="YAML")

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        self.stdout.write(_("Figures added: %(count)s.") % {"count": import_figures(read_file(file))})
