from itertools import groupby
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from taryfikator.billing.totals.models import TariffTotal
from taryfikator.billing.totals.sums import Total, groups_of_one, summed, totals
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
        sees_invoices = request.user.has_perm("billing.view_document")
        withheld = groups_of_one(**form.cleaned_data) if rows and not sees_invoices else set()
        rows = [row for row in rows if row.group not in withheld]
        left_out = _left_out(withheld)
        if rows and "xlsx" in request.GET:
            return download(
                _workbook(rows, left_out), f"{form.cleaned_data['version'].slug}-totals.xlsx", XLSX
            )
        groups = [(group, list(own)) for group, own in groupby(rows, lambda row: row.group)]
        return self.render(
            request,
            "billing/totals/report.html",
            capfirst(self.opts.verbose_name),
            form=form,
            groups=[(group, own, summed(own)) for group, own in groups],
            sums=summed(rows),
            left_out=left_out,
        )


def _left_out(groups: set[str]) -> str:
    names = ", ".join(group or _("One-off fees") for group in sorted(groups))
    text = _("Left out, also of the sums, because each has only one customer: %(groups)s.")
    return text % {"groups": names} if groups else ""


def _workbook(rows: list[Total], left_out: str) -> bytes:
    headings = [_("group"), _("Charge"), _("Quantity"), _("Unit"), _("Amount, zł"), _("Prices")]
    cells: list[tuple[Any, ...]] = [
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
    if left_out:
        cells.append((left_out,))
    return write_workbook(Worksheet(_("By group"), list(map(capfirst, headings)), cells))
