import re
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminSplitDateTime
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import ReadOnlyAdmin, admin_url
from taryfikator.common.admin.columns import withdrawal_column
from taryfikator.common.admin.filters import Withdrawn
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import page
from taryfikator.common.admin.writing import written
from taryfikator.common.identifiers import compact_point_code
from taryfikator.common.jobs.models import Job
from taryfikator.common.tables.admin import SheetAdmin
from taryfikator.complaints.bonifications.models import Bonification
from taryfikator.complaints.cases.steps import day_field
from taryfikator.complaints.outages.models import Outage
from taryfikator.complaints.outages.recording import record_outage, withdraw_outage
from taryfikator.complaints.outages.sheets import OutageSheet
from taryfikator.complaints.outages.tasks import ASSESS, start_assessing
from taryfikator.customers.models import DeliveryPoint

MOST_POINTS_TYPED = 5000


class OutageForm(forms.Form):
    started_at = forms.SplitDateTimeField(label=_("Began at"), widget=AdminSplitDateTime)
    ended_at = forms.SplitDateTimeField(label=_("Ended at"), widget=AdminSplitDateTime)
    planned = forms.BooleanField(label=_("Planned"), required=False)
    announced_on = day_field(
        _("Announced on"),
        required=False,
        initial=None,
        help_text=_("With less than 5 days' notice it counts as unplanned."),
    )
    points = forms.CharField(
        label=_("Delivery points"),
        widget=forms.Textarea({"rows": 6, "cols": 60}),
        max_length=MOST_POINTS_TYPED * 40,
        help_text=_("Their PPE codes, one to a line, up to 5000. Import a file for more."),
    )
    place = forms.CharField(
        label=_("Place of supply"),
        max_length=200,
        required=False,
        help_text=_("Name it if all are fed from one place. Otherwise points at one address count as such."),
    )
    description = forms.CharField(label=_("Description"), max_length=250, required=False)

    def clean_points(self) -> list[DeliveryPoint]:
        typed = [code for code in re.split("[\n,;]", self.cleaned_data["points"]) if code.strip()]
        codes = [compact_point_code(code.strip()) for code in typed]
        if not 0 < len(codes) <= MOST_POINTS_TYPED:
            raise forms.ValidationError(self.fields["points"].help_text)
        found = DeliveryPoint.objects.in_bulk(codes, field_name="code")
        if unknown := [code for code in codes if code not in found]:
            raise forms.ValidationError(
                _("There are no such points: %(codes)s.") % {"codes": ", ".join(unknown[:20])}
            )
        return list(found.values())


@admin.register(Outage)
class OutageAdmin(SheetAdmin, ReadOnlyAdmin):
    menu = (Section.CASES, 20)
    sheet = OutageSheet
    list_display = ("started_at", "ended_at", "planned", "size", "description", withdrawal_column())
    ordering = ("-started_at",)
    detail_template = "complaints/outage.html"
    list_buttons = {"record": _("Record an outage")}
    list_filter = ("planned", Withdrawn)
    date_filter = "started_at"
    primary_buttons = ("record",)
    empty_text = _("Record an outage, and you will see who is owed a bonification.")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Outage]:
        return super().get_queryset(request).annotate(size=Count("points"))

    def has_import_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("complaints.add_outage")

    def has_export_permission(self, request: HttpRequest) -> bool:
        return False

    @admin.display(description=_("delivery points"))
    def size(self, outage: Any) -> int:
        return outage.size

    def detail_context(self, request: HttpRequest, row: Outage) -> dict[str, Any]:
        points = Paginator(row.points.select_related("point", "contract__customer"), 100).get_page(
            request.GET.get("page")
        )
        cases = Bonification.objects.filter(
            cause=f"outage:{row.pk}", contract__in=[one.contract_id for one in points]
        )
        found = list(cases.select_related("credit"))
        return {
            "job": Job.objects.filter(kind=ASSESS.name).exclude(state=Job.State.DONE).last(),
            "points": points,
            "rows": [
                (one, [case for case in found if case.contract_id == one.contract_id]) for one in points
            ],
        }

    @page("record/", permission="complaints.add_outage", methods=["GET", "POST"])
    def record(self, request: HttpRequest) -> HttpResponse:
        form = OutageForm(request.POST or None)
        if done := written(form, record_outage):
            start_assessing(user=request.user, page=admin_url(done.result[0]))
            return redirect(admin_url(done.result[0]))
        return self.render_form(request, form, _("Record an outage"), submit=_("Save and assess"))

    @page("<int:pk>/assess/", permission="complaints.add_outage", methods=["POST"])
    def assess(self, request: HttpRequest, pk: int) -> HttpResponse:
        outage = get_object_or_404(Outage, pk=pk)
        outage.points.update(assessed=False)
        start_assessing(user=request.user, page=admin_url(outage))
        return redirect(admin_url(outage))

    @page("<int:pk>/remove/", permission="complaints.delete_outage", methods=["POST"])
    def remove(self, request: HttpRequest, pk: int) -> HttpResponse:
        outage = get_object_or_404(Outage, pk=pk)
        withdraw_outage(outage=outage, today=timezone.localdate())
        start_assessing(user=request.user, page=admin_url(outage))
        return redirect(admin_url(outage))
