from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.backups.making import make_backup
from taryfikator.common.commands import DomainCommand
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg

MISSING_SHOWN = 20


class Command(DomainCommand):
    help = (
        "Writes the database and the documents to one file. Exits with 2 if a document was not there to copy."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a new file, or a directory to hold a dated one")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        try:
            if path.is_dir():
                path /= f"taryfikator-{timezone.localtime():%Y%m%d-%H%M%S}.tar.gz"
            contents = make_backup(path)
        except OSError as error:
            raise Refusal("storage", msg("No backup was made: %(reason)s.", reason=str(error))) from None
        counts = {"name": path, "rows": contents.rows, "files": contents.files}
        self.stdout.write(_("Saved %(name)s. Rows: %(rows)s. Files: %(files)s.") % counts)
        if contents.missing:
            self.stderr.write(
                _("Documents that are missing from the storage: %(count)s.")
                % {"count": len(contents.missing)}
            )
            self.stderr.write("\n".join(contents.missing[:MISSING_SHOWN]))
            raise SystemExit(2)
