from datetime import date

from django.db.models import Count, Max
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.billing.inputs.due import count_due
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.models import BillRun, Document, Problem
from taryfikator.common.admin.base import admin_url
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.office.panels import Button, Entry, Panel, panel, remembered


@panel(position=20, permission="billing.view_billrun")
def billing_panel() -> Panel | None:
    if not Contract.objects.exists():
        return None
    until = end_of_last_month(timezone.localdate())
    entries = [
        Entry(str(run.job), f"{run.job.done} / {run.job.total}", admin_url(run))
        for run in BillRun.objects.filter(job__state="running").select_related("job")
        if run.job
    ]
    drafts = Document.objects.filter(status=Document.Status.DRAFT).exclude(run=None)
    # While a run works, the count would be out of date at once.
    if not entries and (due := _periods_due(until)):
        entries.append(Entry(_("Periods due"), due, reverse("admin:billing_billrun_ready")))
    for rows, text, urgent in (
        (drafts, _("Drafts to review"), False),
        (Problem.objects, _("Could not be billed"), True),
    ):
        for row in rows.values("run").annotate(number=Count("pk")).order_by("run"):
            entries.append(Entry(text, row["number"], admin_url(BillRun(pk=row["run"])), urgent))
    run_billing = Button(
        _("Run billing to %(day)s") % {"day": date_format(until)},
        reverse("admin:billing_billrun_start"),
        post={"until": until.isoformat()},
    )
    ready = Button(_("Ready to bill?"), reverse("admin:billing_billrun_ready"), primary=True)
    readings_url = reverse("admin:customers_reading_import")
    return Panel(
        _("Billing"),
        entries,
        [ready, run_billing, Button(_("Import readings"), readings_url, permission="customers.add_reading")],
        "" if entries else _("Every period that ended by last month's end is billed."),
    )


def _periods_due(until: date) -> int:
    state = (
        until,
        Document.objects.aggregate(Max("pk")),
        Document.objects.filter(status=Document.Status.DRAFT).count(),
        Contract.objects.aggregate(Max("pk")),
        *(model.history.aggregate(Max("history_id")) for model in (Contract, ContractTerms)),
    )
    return remembered("due", state, lambda: count_due(until))
