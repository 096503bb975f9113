from django.contrib import admin
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.columns import Tone, badge_column
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.jobs.models import Job
from taryfikator.common.jobs.running import resume

JOB_TONES: dict[str, Tone] = {"running": "busy", "done": "good", "failed": "urgent"}


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    menu = (Section.SETTINGS, 90)
    list_display = (
        "__str__",
        badge_column("state", _("state"), JOB_TONES),
        "progress_bar",
        "started_by",
        "started_at",
    )
    list_filter = ("state",)
    list_select_related = ("started_by",)
    ordering = ("-pk",)
    detail_template = "common/job.html"
    date_filter = "started_at"
    empty_text = _("Long work, such as a bill run or a large import, shows its progress here.")

    @admin.display(description=_("progress"))
    def progress_bar(self, job: Job) -> str:
        return format_html('<progress value="{0}" max="{1}"></progress> {0} / {1}', job.done, job.total)

    @page("<int:pk>/progress/", permission="common.view_job")
    def progress(self, request: HttpRequest, pk: int) -> HttpResponse:
        job = get_object_or_404(Job, pk=pk)
        return JsonResponse({"state": job.state, "done": job.done, "total": job.total})

    @page("<int:pk>/resume/", permission="common.change_job", methods=["POST"])
    def resume(self, request: HttpRequest, pk: int) -> HttpResponse:
        job = get_object_or_404(Job, pk=pk)
        resume(job)
        return redirect(job.page or self.url("change", pk))
