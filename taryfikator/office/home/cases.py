from datetime import timedelta

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.complaints.cases.models import Case, State
from taryfikator.office.panels import Entry, Panel, panel

SOON = timedelta(days=3)


@panel(position=15, permission="complaints.view_case")
def cases_panel() -> Panel | None:
    today, url = timezone.localdate(), reverse("admin:complaints_case_changelist")
    rows = (
        (_("Past their deadline"), Q(due_on__lt=today), "?show=overdue", True),
        (_("Supply to restore"), Q(state=State.RECONNECTING), f"?state={State.RECONNECTING}", True),
        (_("Due within 3 days"), Q(due_on__range=(today, today + SOON)), "", False),
        (_("Open cases"), Q(closed_on=None), "", False),
    )
    counts = Case.objects.filter(closed_on=None).aggregate(
        **{f"count_{place}": Count("pk", filter=row[1]) for place, row in enumerate(rows)}
    )
    entries = [
        Entry(text, count, url + query, urgent)
        for (text, _condition, query, urgent), count in zip(rows, counts.values(), strict=True)
        if count
    ]
    return Panel(_("Cases"), entries) if entries else None
