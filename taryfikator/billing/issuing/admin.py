from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.documents.series import NumberSeries
from taryfikator.common.admin.base import HistoryAdmin
from taryfikator.common.admin.menu import Section


@admin.register(NumberSeries)
class NumberSeriesAdmin(HistoryAdmin):
    menu = (Section.SETTINGS, 20)
    list_display = ("pattern", "company", "kind", "last_number", "last_issued_on", "next_number")
    list_select_related = ("company",)
    figures = ("next_number",)

    @admin.display(description=_("next number, if issued today"))
    def next_number(self, series: NumberSeries) -> str:
        today = timezone.localdate()
        return series.spell(series.last_before(today) + 1, today)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Once a document has a number from it, a change could leave a gap or repeat a number."""
        return super().has_change_permission(request, obj) and not (obj and obj.documents.exists())
