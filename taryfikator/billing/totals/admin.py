from itertools import groupby
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.totals.models import TariffTotal
from taryfikator.billing.totals.sums import Total, summed, totals
from taryfikator.common.admin.base import ReadOnlyAdmin
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.common.translation import show
from taryfikator.tariffs.presenting.forms import DayField, VersionField
from taryfikator.tariffs.register.published import published_versions


class TotalsForm(forms.Form):
    def __init__(self, data: Any) -> None:
        super().__init__(data or None, label_suffix="")
        self.fields["version"] = VersionField(list(published_versions()), label=_("tariff version"))
        self.fields["issued_from"] = DayField(label=_("Documents issued from"), required=False)
        self.fields["issued_to"] = DayField(label=_("Documents issued until"), required=False)


@admin.register(TariffTotal)
class TariffTotalAdmin(ReadOnlyAdmin):
    menu = (Section.TARIFFS, 50)

    def get_queryset(self, request: HttpRequest) -> Any:
        return TariffTotal.objects.none()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        form = TotalsForm(request.GET)
        rows = totals(**form.cleaned_data) if form.is_valid() else []
        if rows and "xlsx" in request.GET:
            return download(_workbook(rows), f"{form.cleaned_data['version'].slug}-totals.xlsx", XLSX)
        groups = [(group, list(own)) for group, own in groupby(rows, lambda row: row.group)]
        return self.render(
            request,
            "billing/totals/report.html",
            capfirst(self.opts.verbose_name),
            form=form,
            groups=[(group, own, summed(own)) for group, own in groups],
            sums=summed(rows),
        )


def _workbook(rows: list[Total]) -> bytes:
    headings = [_("group"), _("Charge"), _("Quantity"), _("Unit"), _("Amount, zł"), _("Prices")]
    cells = [
        (
            row.group,
            show(row.charge),
            row.quantity,
            show(row.unit),
            row.amount,
            _("gross") if row.gross else _("net"),
        )
        for row in rows
    ]
    return write_workbook(Worksheet(_("By group"), list(map(capfirst, headings)), cells))
