from argparse import ArgumentParser
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from taryfikator.common.commands import DomainCommand, read_file
from taryfikator.tariffs.definitions import store_draft
from taryfikator.tariffs.files.tariff_file import read_tariff
from taryfikator.tariffs.installing import install_bundled


class Command(DomainCommand):
    help = "Stores tariff files as drafts. With no file, adds the bundled tariffs and statutory figures."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="*", metavar="YAML")

    @transaction.atomic
    def handle(self, *args: Any, files: list[str], **options: Any) -> None:
        for name in files:
            self.stdout.write(
                _("Stored as a draft: %(version)s") % {"version": store_draft(read_tariff(read_file(name)))}
            )
        if not files:
            versions, figures = install_bundled()
            counts = {"versions": versions, "figures": figures}
            self.stdout.write(
                _("Tariff versions added: %(versions)s. Statutory figures added: %(figures)s.") % counts
            )
