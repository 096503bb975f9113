from django.db.models import Count
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.billing.models import BillRun, Document, Problem
from taryfikator.billing.runs.schedule import end_of_last_month
from taryfikator.common.admin.base import admin_url
from taryfikator.config.panels import Button, Entry, Panel, panel


@panel(position=20, permission="billing.view_billrun")
def billing_panel() -> Panel:
    until = end_of_last_month(timezone.localdate())
    entries = [
        Entry(str(run.job), f"{run.job.done} / {run.job.total}", admin_url(run))
        for run in BillRun.objects.filter(job__state="running").select_related("job")
        if run.job
    ]
    drafts = Document.objects.filter(status=Document.Status.DRAFT).exclude(run=None)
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
        primary=True,
    )
    return Panel(
        _("Billing"),
        entries,
        [run_billing, Button(_("Import readings"), reverse("admin:customers_reading_import"))],
        _("Import the readings, run billing, review the drafts, and issue them."),
    )
