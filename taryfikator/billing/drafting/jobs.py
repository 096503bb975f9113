"""A run does one job at a time."""

from typing import Any

from django.db import transaction

from taryfikator.billing.drafting.models import BillRun
from taryfikator.common.admin.base import admin_url
from taryfikator.common.errors import Refusal
from taryfikator.common.jobs.kinds import JobKind
from taryfikator.common.jobs.running import start_job
from taryfikator.common.messages import msg


@transaction.atomic
def start_work(run: BillRun, kind: JobKind, rows: Any, user: Any, **parameters: Any) -> BillRun:
    run = BillRun.objects.select_for_update(no_key=True).get(pk=run.pk)
    if run.is_busy:
        raise Refusal("busy", msg("This run is still working. Wait until it has finished."))
    items = list(rows.values_list("pk", flat=True))
    run.job = start_job(kind, items, user=user, page=admin_url(run), run=run.pk, **parameters)
    run.save(update_fields=["job"])
    return run
