from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminDateWidget
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.delivery.tasks import ready_to_send
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.readiness.pages import ReadinessPages
from taryfikator.billing.runs.review import most_unusual, problems_by_cause, totals_by_status, warnings_of
from taryfikator.billing.runs.tasks import discard_run, draft_run, issue_run, start_run
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import badge
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.jobs.admin import JOB_TONES

ROWS_ON_A_PAGE = 100


class RunForm(forms.ModelForm):
    class Meta:
        model = BillRun
        fields = ("until", "issuer")
        widgets = {"until": AdminDateWidget}


@admin.register(BillRun)
class BillRunAdmin(ReadinessPages, ReadOnlyAdmin):
    menu = (Section.BILLING, 10)
    list_display = ("__str__", "started_at", "state")
    date_filter = "started_at"
    primary_buttons = ("start",)
    list_select_related = ("job",)
    ordering = ("-pk",)
    detail_template = "billing/run.html"
    list_buttons = {"ready": _("Ready to bill?"), "start": _("Run billing")}

    @admin.display(description=_("state"))
    def state(self, run: BillRun) -> str:
        if not run.job:
            return ""
        return badge(f"{run.job}: {run.job.get_state_display()}", JOB_TONES[run.job.state])

    def detail_context(self, request: HttpRequest, row: BillRun) -> dict[str, Any]:
        if row.is_busy:
            return {}
        unusual, groups = most_unusual(row), problems_by_cause(row, request.GET)
        # Only the ids of a large run are sorted, and not its whole rows.
        in_order = row.documents.order_by("status", "sequence", "pk")
        return {
            "totals": totals_by_status(row),
            "unsent": ready_to_send().exists(),
            "warnings": warnings_of(row),
            "unusual": unusual,
            "far_above": any(one.is_far_above for one in unusual),
            "stopped": row.problems.count(),
            "groups": groups,
            "chosen": len(groups) == 1 and request.GET.get("cause") == groups[0].code,
            "page_url": f"{admin_url(row)}?",
            "blanks_url": "" if row.reason else f"{self.url('ready')}?run={row.pk}",
            "documents": in_order.filter(pk__in=in_order.values("pk")[:ROWS_ON_A_PAGE])
            .select_related("corrects")
            .prefetch_related("corrects__corrections"),
        }

    @page("start/", permission="billing.add_billrun", methods=["GET", "POST"])
    def start(self, request: HttpRequest) -> HttpResponse:
        today = timezone.localdate()
        form = RunForm(request.POST or None, initial={"until": end_of_last_month(today)})
        if form.is_valid():
            return redirect(admin_url(start_run(**form.cleaned_data, today=today, user=request.user)))
        help_text = _(
            "This makes drafts of every period that is due. Nothing is issued until you have reviewed them."
        )
        return self.render_form(request, form, _("Run billing"), submit=_("Make drafts"), help_text=help_text)

    @page("<int:pk>/retry/", permission="billing.add_billrun", methods=["POST"])
    def retry(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(admin_url(draft_run(get_object_or_404(BillRun, pk=pk), user=request.user)))

    @page("<int:pk>/issue/", permission="billing.issue_document", methods=["POST"])
    def issue(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(admin_url(issue_run(get_object_or_404(BillRun, pk=pk), user=request.user)))

    @page("<int:pk>/discard/", permission="billing.issue_document", methods=["POST"])
    def discard(self, request: HttpRequest, pk: int) -> HttpResponse:
        return redirect(admin_url(discard_run(get_object_or_404(BillRun, pk=pk), user=request.user)))
