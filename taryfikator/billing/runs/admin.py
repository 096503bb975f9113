from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminDateWidget
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.delivery.tasks import ready_to_send
from taryfikator.billing.documents.usual import unusual_drafts
from taryfikator.billing.drafting.models import BillRun
from taryfikator.billing.inputs.schedule import end_of_last_month
from taryfikator.billing.runs.review import remedy_for, totals_by_status, warnings_of
from taryfikator.billing.runs.tasks import discard_run, draft_run, issue_run, start_run
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page

ROWS_ON_A_PAGE = 100


class RunForm(forms.ModelForm):
    class Meta:
        model = BillRun
        fields = ("until", "issuer")
        widgets = {"until": AdminDateWidget}


@admin.register(BillRun)
class BillRunAdmin(ReadOnlyAdmin):
    menu = (Section.BILLING, 10)
    list_display = ("__str__", "started_at", "state")
    list_select_related = ("job",)
    ordering = ("-pk",)
    detail_template = "billing/run.html"
    list_buttons = {"start": _("Run billing")}

    @admin.display(description=_("state"))
    def state(self, run: BillRun) -> str:
        return f"{run.job}: {run.job.get_state_display()}" if run.job else ""

    def detail_context(self, request: HttpRequest, row: BillRun) -> dict[str, Any]:
        if row.is_busy:
            return {}
        problems = row.problems.select_related("contract__customer", "contract__point")
        problems_page = Paginator(problems, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
        return {
            "totals": totals_by_status(row),
            "unsent": ready_to_send().exists(),
            "warnings": warnings_of(row),
            "unusual": unusual_drafts(row.documents.all()).order_by("-gross")[:ROWS_ON_A_PAGE],
            "problems_page": problems_page,
            "problems": [(problem, remedy_for(problem)) for problem in problems_page],
            "documents": row.documents.order_by("status", "sequence", "pk")
            .select_related("corrects")
            .prefetch_related("corrects__corrections")[:ROWS_ON_A_PAGE],
        }

    @page("ready/", permission="billing.view_billrun")
    def ready(self, request: HttpRequest) -> HttpResponse:
        return redirect(self.url("start"))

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
