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
from django.utils.translation import gettext_lazy as _

from taryfikator.billing.ledger.forms import CustomerForm, IssuerForm
from taryfikator.billing.reports import debts, main_meters, prosumers, sales
from taryfikator.billing.reports.capacity import lump_sum_points, quarter_of
from taryfikator.billing.reports.journal import journal
from taryfikator.billing.reports.jpk import jpk_preview, write_jpk
from taryfikator.billing.reports.models import AccountingSettings, Report
from taryfikator.billing.reports.tables import Table
from taryfikator.common.admin.base import HistoryAdmin, ReadOnlyAdmin
from taryfikator.common.admin.forms import MonthField, refusals_on
from taryfikator.common.admin.menu import MenuLink, Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.periods import Period, add_months, month_of
from taryfikator.common.tables.writing import XLSX
from taryfikator.common.translation import show_value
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


class MonthsForm(DaysForm):
    """A main meter is no company's."""

    issuer = None  # type: ignore[assignment]

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if "days" in values and values["days"].days > main_meters.MOST_DAYS:
            raise forms.ValidationError(_("Choose at most three years."))
        return values


class StatementForm(DaysForm, CustomerForm):
    pass


class MonthForm(IssuerForm):
    month = MonthField(label=_("Month"))

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        return values if self.errors else {"days": month_of(values.pop("month"))} | values


class JournalForm(MonthForm):
    by_account = forms.BooleanField(label=_("Only each account's totals"), required=False)


class QuarterForm(IssuerForm):
    quarter = forms.DateField(label=_("Any day of the quarter"), widget=AdminDateWidget)


FILES = {"xlsx": _("Download as XLSX"), "csv": _("Download as CSV"), "jpk": _("Download the JPK")}


class Listed(NamedTuple):
    title: Any
    about: Any
    form: type[forms.Form]
    table: Callable[..., Table]
    files: tuple[str, ...] = ("xlsx",)
    # How many months before this one its days begin, unless others are chosen.
    months_back: int = 0
    # Taken when a month is closed, so it opens on the last whole month, as the JPK does.
    monthly: bool = False


SETTLED = _("By the day of issue. A correction counts by its difference, and a forecast when it is settled.")
AS_INVOICED = _(
    "As invoiced, for the periods that end in these days. A corrected price shows with the next invoice."
)
REPORTS = {
    "vat": Listed(
        _("Sales and VAT register"),
        _("Every invoice whose tax point is in these days. Notes with no VAT are outside it."),
        DaysForm,
        sales.vat_register,
        ("xlsx", "jpk"),
        monthly=True,
    ),
    "jpk": Listed(
        "JPK_V7M",
        _("The sales part of the month's file, which the accountant merges with the purchases."),
        MonthForm,
        jpk_preview,
        ("jpk", "xlsx"),
    ),
    "journal": Listed(
        _("Journal of postings"),
        _("Each of the month's ledger entries, on the accounts in the settings for the accountant."),
        JournalForm,
        journal,
        ("xlsx", "csv"),
    ),
    "groups": Listed(_("Energy and revenue by group"), SETTLED, DaysForm, sales.revenue_by_group),
    "levies": Listed(_("Fees to pass on"), SETTLED, DaysForm, sales.levies, monthly=True),
    "capacity": Listed(
        _("Capacity fee: points by band"),
        _("Points that paid the lump sum in the quarter, by the yearly use on their latest invoice."),
        QuarterForm,
        lump_sum_points,
    ),
    "excise": Listed(
        _("Excise"),
        _(
            "By the payment term, or with nothing to pay by the day of issue. "
            "A correction counts by its difference, and a forecast when it is settled."
        ),
        DaysForm,
        sales.excise,
        monthly=True,
    ),
    "main-meters": Listed(
        _("Balance of main meters"),
        _(
            "What each main meter took in a month, and what was billed behind it. An invoice is split by days."
        ),
        MonthsForm,
        main_meters.balance_table,
        months_back=3,
    ),
    "deposits": Listed(_("Prosumers' deposits"), AS_INVOICED, DaysForm, prosumers.deposits),
    "stores": Listed(_("Prosumers' stores, kWh"), AS_INVOICED, DaysForm, prosumers.stores),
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
        days = _last_month() if report.monthly else {}
        form = report.form(_defaults(report.months_back) | days | request.GET.dict())
        if "customer" in form.fields and "customer" not in request.GET:
            form = report.form(initial=_defaults() | {"since": timezone.localdate().replace(month=1, day=1)})
        if form.is_valid():
            with refusals_on(form):
                for kind in report.files:
                    if kind in request.GET:
                        return _file(kind, name, report, form.cleaned_data)
                table = report.table(**form.cleaned_data)
                context = _on_screen(table, table.titles) | {"notices": table.notices}
        media = self.media + form.media
        return self.render(
            request,
            "billing/reports/report.html",
            report.title,
            form=form,
            media=media,
            about=report.about,
            files={kind: FILES[kind] for kind in report.files},
            **context,
        )


def _file(kind: str, name: str, report: Listed, asked: dict[str, Any]) -> HttpResponse:
    if kind == "jpk":
        content = write_jpk(**asked, now=timezone.now())
        return download(content, f"JPK_V7M_{asked['days'].start:%Y-%m}.xml", "application/xml")
    table = report.table(**asked)
    if days := asked.get("days"):
        name += f"_{days.start:%Y-%m}" if days == month_of(days.start) else f"_{days.start}_{days.end}"
    if kind == "csv":
        return download(table.as_csv(), f"{name}.csv", "text/csv; charset=utf-8")
    return download(table.as_workbook(str(report.title)), f"{name}.xlsx", XLSX)


def _last_month() -> dict[str, Any]:
    month = month_of(add_months(timezone.localdate(), -1))
    return {"since": month.start, "until": month.end}


def _defaults(months_back: int = 0) -> dict[str, Any]:
    today, first = timezone.localdate(), Company.objects.filter(issues_invoices=True).first()
    ended = {"month": f"{add_months(today, -1):%Y-%m}", "quarter": quarter_of(add_months(today, -3)).start}
    return {
        "issuer": first and first.pk,
        "since": add_months(today.replace(day=1), -months_back),
        "until": today,
        "day": today,
    } | ended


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
