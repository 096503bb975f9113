from collections import deque
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminDateWidget
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.forms import CustomerForm, IssuerForm
from taryfikator.billing.reports import debts, sales
from taryfikator.billing.reports.models import AccountingSettings, Report
from taryfikator.billing.reports.tables import Table
from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.periods import Period
from taryfikator.common.tables.sheets import show_value
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.tariffs.models import Company

ROWS_ON_SCREEN = 300


class DayForm(IssuerForm):
    day = forms.DateField(label=_("As of"), widget=AdminDateWidget)


class DaysForm(IssuerForm):
    since = forms.DateField(label=_("First day"), widget=AdminDateWidget)
    until = forms.DateField(label=_("Last day"), widget=AdminDateWidget)

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if self.errors:
            return values
        days = Period(values.pop("since"), values.pop("until"))
        if days.days < 1:
            raise forms.ValidationError(_("The end is before the start."))
        return values | {"days": days}


class StatementForm(DaysForm, CustomerForm):
    pass


class Listed(NamedTuple):
    title: Any
    about: Any
    form: type[forms.Form]
    table: Callable[..., Table]


SETTLED = _("By the day of issue. A correction counts by its difference, and a forecast when it is settled.")
REPORTS = {
    "vat": Listed(
        _("Sales and VAT register"),
        _("Every invoice issued in these days. Notes are outside it."),
        DaysForm,
        sales.vat_register,
    ),
    "groups": Listed(_("Energy and revenue by group"), SETTLED, DaysForm, sales.revenue_by_group),
    "levies": Listed(_("Fees to pass on"), SETTLED, DaysForm, sales.levies),
    "excise": Listed(_("Excise"), SETTLED, DaysForm, sales.excise),
    "aged-debt": Listed(
        _("Aged debt"), _("As the ledger stood at the end of that day."), DayForm, debts.aged_debt
    ),
    "statement": Listed(
        _("A customer's statement"),
        _("Documents and payments, with a running balance."),
        StatementForm,
        debts.statement,
    ),
}


@admin.register(Report)
class ReportAdmin(ReadOnlyAdmin):
    def get_urls(self) -> list[URLPattern]:
        return self.own_urls()

    def menu_links(self, request: HttpRequest) -> Iterator[MenuLink]:
        for position, (name, report) in enumerate(
            REPORTS.items() if self.has_view_permission(request) else ()
        ):
            yield MenuLink(Section.REPORTS, position, str(report.title), self.url("show", name))

    @page("<slug:name>/", permission="billing.view_report")
    def show(self, request: HttpRequest, name: str) -> HttpResponse:
        if name not in REPORTS:
            raise Http404
        report, context = REPORTS[name], dict[str, Any]()
        form = report.form(_defaults() | request.GET.dict())
        if "customer" in form.fields and "customer" not in request.GET:
            form = report.form(initial=_defaults() | {"since": timezone.localdate().replace(month=1, day=1)})
        if form.is_valid():
            table = report.table(**form.cleaned_data)
            headings = [capfirst(heading) for heading in table.headings]
            if "xlsx" in request.GET:
                sheet = Worksheet(str(report.title), headings, table.with_totals())
                return download(write_workbook(sheet), f"{name}.xlsx", XLSX)
            context = _on_screen(table, headings)
        media = self.media + form.media
        return self.render(
            request,
            "billing/reports/report.html",
            report.title,
            form=form,
            media=media,
            about=report.about,
            **context,
        )


def _defaults() -> dict[str, Any]:
    today, first = timezone.localdate(), Company.objects.filter(issues_invoices=True).first()
    return {"issuer": first and first.pk, "since": today.replace(day=1), "until": today, "day": today}


def _on_screen(table: Table, headings: list[str]) -> dict[str, Any]:
    everything = table.with_totals()
    rows = list(islice(everything, ROWS_ON_SCREEN))
    rest = deque(enumerate(everything), maxlen=1)
    rows += [row for _place, row in rest]
    numeric = [
        any(isinstance(value, Decimal | int) for value in column) for column in zip(*rows, strict=True)
    ]

    def cells(values: Any) -> list[tuple[str, bool]]:
        texts = (show_value(Decimal(one) if isinstance(one, int) else one) for one in values)
        return list(zip(texts, numeric, strict=True))

    return {"headings": cells(headings), "rows": list(map(cells, rows)), "hidden": rest[0][0] if rest else 0}


@admin.register(AccountingSettings)
class AccountingSettingsAdmin(HistoryAdmin):
    menu = (Section.SETTINGS, 16)
    list_display = ("company", "tax_office", "ksef_duty_from")
    list_select_related = ("company",)
    fieldsets = (
        (None, {"fields": ("company", "tax_office", "ksef_duty_from")}),
        (
            _("Accounts for money and debts"),
            {"fields": ("receivables", "bank", "other_payments", "deposits", "write_offs", "opening")},
        ),
        (
            _("Accounts for documents"),
            {
                "fields": (
                    *("vat", "prepayments", "energy", "distribution", "levies", "excise"),
                    *("other_sales", "interest", "other_income"),
                )
            },
        ),
    )

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["company"] if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
