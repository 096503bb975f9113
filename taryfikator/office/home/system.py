from datetime import datetime, timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from taryfikator.common.jobs import heartbeats
from taryfikator.common.jobs.models import Job
from taryfikator.office.panels import Entry, Panel, panel

STALLED_AFTER = timedelta(minutes=30)
FAILURES_SHOWN_FOR = timedelta(days=7)


@panel(position=-10, permission="common.view_job")
def system_panel() -> Panel | None:
    now, url = timezone.now(), reverse("admin:common_job_changelist")
    entries = [
        Entry(_not_running(role), _since(at), urgent=True) for role, at in heartbeats.silent(now).items()
    ]
    advice = (
        _("Work waits, and will go on by itself once they run. Tell the administrator.") if entries else ""
    )
    for text, state, when in (
        (_("Jobs that stand still"), Job.State.RUNNING, {"advanced_at__lt": now - STALLED_AFTER}),
        (_("Jobs that failed"), Job.State.FAILED, {"advanced_at__gt": now - FAILURES_SHOWN_FOR}),
    ):
        if count := Job.objects.filter(state=state, **when).count():
            entries.append(Entry(text, count, f"{url}?state__exact={state}", urgent=True))
    return Panel(_("Background work"), entries, text=advice) if entries else None


def _not_running(role: str) -> str:
    return {
        heartbeats.worker_of("main"): _("The worker for billing and imports is not running"),
        heartbeats.worker_of("pdf"): _("The worker for PDFs and e-mails is not running"),
        heartbeats.SCHEDULER: _("The scheduler is not running"),
    }.get(role, role)


def _since(last_heard: datetime | None) -> str:
    return date_format(timezone.localtime(last_heard), "SHORT_DATETIME_FORMAT") if last_heard else ""
