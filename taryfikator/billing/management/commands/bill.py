from argparse import ArgumentParser
from datetime import date
from typing import Any

from django.core.management.base import CommandError
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.management.companies import issuer_or_all
from taryfikator.billing.runs.review import totals_by_status, warnings_of
from taryfikator.billing.runs.tasks import issue_run, start_run
from taryfikator.common.commands import DomainCommand, day, finish_here
from taryfikator.common.jobs.running import without_workers
from taryfikator.common.translation import show, show_money


class Command(DomainCommand):
    help = (
        "Drafts the invoices that are due, with no worker. Exits with 2 if some contract could not be billed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--until", type=day, help="bill periods ending by this day (default: the end of last month)"
        )
        parser.add_argument("--company", metavar="CODE", help="only this company's contracts")
        parser.add_argument(
            "--run", type=int, metavar="NUMBER", help="take an earlier run instead of starting one"
        )
        parser.add_argument("--issue", action="store_true", help="also issue the run's drafts")

    def handle(
        self,
        *args: Any,
        until: date | None,
        company: str | None,
        run: int | None,
        issue: bool,
        **options: Any,
    ) -> None:
        with without_workers():
            bill_run = self._earlier(run) if run else self._start(until, company)
            finish_here(bill_run.job)
            if issue:
                finish_here(issue_run(bill_run).job)
        self._report(bill_run)

    def _earlier(self, number: int) -> BillRun:
        run = BillRun.objects.filter(pk=number).first()
        if run is None:
            raise CommandError(_("There is no bill run %(number)s.") % {"number": number})
        return run

    def _start(self, until: date | None, company: str | None) -> BillRun:
        issuer, today = issuer_or_all(company), timezone.localdate()
        return start_run(until=until or end_of_last_month(today), today=today, issuer=issuer)

    def _report(self, run: BillRun) -> None:
        totals = totals_by_status(run)
        self.stdout.write(str(run))
        for status, label in (("draft", _("Drafts")), ("issued", _("Issued"))):
            row = totals.get(status)
            self.stdout.write(
                f"{label}: {row['documents']} ({show_money(row['total'])})" if row else f"{label}: 0"
            )
        for warning, count in warnings_of(run):
            self.stdout.write(f"{warning} ({count})")
        problems = run.problems.select_related("contract")
        for problem in problems:
            self.stderr.write(f"{problem.contract}: {show(problem.message)}")
        if problems:
            raise SystemExit(2)
