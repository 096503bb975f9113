from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from taryfikator.billing.documents.kinds import INVOICES
from taryfikator.billing.ksef.xml.export import export, issued_documents
from taryfikator.billing.management.companies import issuer_or_all
from taryfikator.billing.management.files import write_whole
from taryfikator.common.commands import DomainCommand, day
from taryfikator.common.translation import show

FILTERS = ("since", "until", "kind", "customer", "run", "businesses")


class Command(DomainCommand):
    help = "Writes the FA(3) XML of issued invoices and corrections. Nothing is sent."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("directory", type=Path, help="made if it is missing")
        parser.add_argument("--since", type=day, help="the first day of issue")
        parser.add_argument("--until", type=day, help="the last day of issue")
        parser.add_argument("--company", help="the issuing company's code")
        parser.add_argument("--kind", choices=[str(kind) for kind in INVOICES])
        parser.add_argument("--customer", help="a customer's number")
        parser.add_argument("--run", type=int, help="a bill run's number")
        parser.add_argument("--businesses", action="store_true", help="leave consumers out")

    def handle(self, *, directory: Path, company: str | None, **options: Any) -> None:
        issuer = issuer_or_all(company)
        documents = issued_documents(company=issuer, **{name: options[name] for name in FILTERS})
        written = left_out = failed = 0
        try:
            directory.mkdir(parents=True, exist_ok=True)
            for one in export(documents):
                if one.reason:
                    (self.stderr if one.failed else self.stdout).write(f"{one.document}: {show(one.reason)}")
                    left_out, failed = left_out + 1, failed + one.failed
                else:
                    write_whole(directory / one.filename, one.content)
                    written += 1
        except OSError as error:
            facts = {"name": directory, "reason": error.strerror}
            raise CommandError(_("Cannot write to %(name)s: %(reason)s.") % facts) from None
        self.stdout.write(
            _("Written: %(written)s. Left out: %(left_out)s.") % {"written": written, "left_out": left_out}
        )
        if failed:
            raise SystemExit(2)
