from typing import Any

from django.utils.translation import gettext as _

from taryfikator.billing.verifying.tasks import start_verification
from taryfikator.common.commands import DomainCommand, finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.translation import show


class Command(DomainCommand):
    help = (
        "Checks numbers, totals, the ledger, billed days, PDFs and snapshots. Exits with 2 if any is wrong."
    )

    def handle(self, *args: Any, **options: Any) -> None:
        with without_workers():
            verification = start_verification()
            finish_here(verification.job)
        for finding in verification.findings.iterator():
            self.stderr.write(f"{finding.broken}: {show(finding.message)}")
        if count := verification.findings.count():
            self.stdout.write(_("Faults found: %(count)s.") % {"count": count})
            raise SystemExit(2)
        self.stdout.write(_("The books are in order."))
