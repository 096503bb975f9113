from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Count, F, Sum
from django.db.models.functions import Abs
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.billing.impact.models import Impact
from taryfikator.billing.impact.tasks import RERATE, start_rerating
from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.pages import page
from taryfikator.common.fields import MoneyField
from taryfikator.common.jobs.models import Job
from taryfikator.tariffs.models import TariffVersion
from taryfikator.tariffs.presenting.differences import percent_of

MOST_SHOWN = 20


def _with_percent(rows: Iterable[Any]) -> list[dict[str, Any]]:
    return [row | {"percent": percent_of(row["change"], row["old"])} for row in rows]


@admin.register(Impact)
class ImpactAdmin(ReadOnlyAdmin):
    def has_module_permission(self, request: HttpRequest) -> bool:
        return False

    @page("version/<int:pk>/rerate/", permission="tariffs.change_tariffversion", methods=["POST"])
    def rerate(self, request: HttpRequest, pk: int) -> HttpResponse:
        version, report = get_object_or_404(TariffVersion, pk=pk), self.url("report", pk)
        start_rerating(version=version, today=timezone.localdate(), user=request.user, page=report)
        return redirect(report)

    @page("version/<int:pk>/", permission="billing.view_impact")
    def report(self, request: HttpRequest, pk: int) -> HttpResponse:
        version = get_object_or_404(TariffVersion, pk=pk)
        job = Job.objects.filter(kind=RERATE.name, parameters__version=pk).order_by("pk").last()
        rows = Impact.objects.filter(job=job) if job else Impact.objects.none()
        rated = rows.exclude(after=None)
        sums = {
            "old": Sum("before"),
            "new": Sum("after"),
            "change": Sum(F("after") - F("before"), output_field=MoneyField()),
        }
        groups = rated.values(name=F("group")).annotate(**sums).order_by("name")
        customers = (
            rated.values("contract__customer", name=F("contract__customer__name"))
            .annotate(**sums)
            .order_by(Abs("change").desc())
        )
        return self.render(
            request,
            "billing/impact/report.html",
            f"{version}: {_('effect on revenue')}",
            job=job,
            version=version,
            total=_with_percent([rated.aggregate(**sums)])[0] if rated.exists() else None,
            tables=[
                (_("By group"), _with_percent(groups)),
                (_("Customers most affected"), _with_percent(customers[:MOST_SHOWN])),
            ],
            problems=rows.filter(after=None)
            .values("problem")
            .annotate(number=Count("pk"))
            .order_by("-number")[:MOST_SHOWN],
        )
