from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.corrections.drafting import draft_corrections, invoices_to_check
from taryfikator.billing.corrections.flagging import flag_changed_invoices
from taryfikator.billing.drafting.jobs import start_work
from taryfikator.billing.drafting.models import BillRun
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.schedule import periodic
from taryfikator.common.messages import msg
from taryfikator.customers.models import Contract

periodic("billing.flag_changed_invoices", 60)(flag_changed_invoices)


def _correct(job: Job, document_ids: list[int]) -> None:
    draft_corrections(BillRun.objects.get(pk=job.parameters["run"]), document_ids)


CORRECT = JobKind("billing.correct", _("Checking invoices"), _correct)


@transaction.atomic
def start_corrections(
    *,
    reason: str,
    until: date,
    since: date | None = None,
    contract: Contract | None = None,
    user: Any = None,
) -> BillRun:
    """Drafts a correction for each invoice of those days that today's data would give otherwise."""
    if not reason:
        raise Refusal("invalid_input", msg("A correction needs its reason."))
    run = BillRun.objects.create(reason=reason, since=since, until=until, contract=contract)
    return check_invoices(run, user=user)


def check_invoices(run: BillRun, *, user: Any = None) -> BillRun:
    return start_work(run, CORRECT, invoices_to_check(run), user)
