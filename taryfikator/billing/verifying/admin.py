from typing import Any

from django.contrib import admin
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.verifying.models import Finding, Verification
from taryfikator.billing.verifying.tasks import start_verification
from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import Tone, state_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page


def _outcome(verification: Any) -> tuple[object, Tone]:
    job = verification.job
    if job and job.is_running:
        return job.get_state_display(), "busy"
    is_sound = job and job.state == job.State.DONE and not verification.faults
    return job and job.get_state_display(), "good" if is_sound else "urgent"


@admin.register(Verification)
class VerificationAdmin(ReadOnlyAdmin):
    menu = (Section.REPORTS, 90)
    list_display = ("__str__", state_column(_("state"), _outcome), "faults")
    ordering = ("-pk",)
    detail_template = "billing/verifying/verification.html"
    list_buttons = {"start": _("Check now")}
    date_filter = "started_at"
    primary_buttons = ("start",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Verification]:
        return super().get_queryset(request).select_related("job").annotate(faults=Count("findings"))

    @admin.display(description=_("faults found"))
    def faults(self, verification: Any) -> int:
        return verification.faults

    def detail_context(self, request: HttpRequest, row: Verification) -> dict[str, Any]:
        counts = dict(row.findings.order_by().values_list("broken").annotate(Count("pk")))
        return {
            "checks": [(label, counts.get(code, 0)) for code, label in Finding.Check.choices],
            "findings": Paginator(row.findings.all(), 100).get_page(request.GET.get("page")),
        }

    @page("start/", permission="billing.add_verification", methods=["POST"])
    def start(self, request: HttpRequest) -> HttpResponse:
        return redirect(admin_url(start_verification(user=request.user)))
