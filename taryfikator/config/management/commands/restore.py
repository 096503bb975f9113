from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from taryfikator.backups.restoring import check_backup, restore_backup
from taryfikator.common.commands import DomainCommand
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import msg


class Command(DomainCommand):
    help = "Fills an empty installation, on either database, from a backup."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path)
        parser.add_argument("--check", action="store_true", help="only read the backup through")

    def handle(self, *args: Any, path: Path, check: bool, **options: Any) -> None:
        try:
            with path.open("rb") as file:
                contents = check_backup(file) if check else restore_backup(file)
        except Refusal:
            raise
        except OSError as error:
            raise Refusal("storage", msg("Nothing was restored: %(reason)s.", reason=str(error))) from None
        text = (
            _("The backup is whole. Rows: %(rows)s. Files: %(files)s.")
            if check
            else _("Restored. Rows: %(rows)s. Files: %(files)s.")
        )
        self.stdout.write(text % {"rows": contents.rows, "files": contents.files})
        if not contents.same_key:
            self.stderr.write(
                _(
                    "It was made under another secret key. Put that key back, or enter the KSeF credentials again."
                )
            )
