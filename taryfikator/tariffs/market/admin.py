from contextlib import suppress
from datetime import date
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from taryfikator.common.admin.base import BaseAdmin, admin_url
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.menu import Section
from taryfikator.common.admin.pages import download, page
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import verbatim
from taryfikator.common.periods import DAY, Period, add_months, month_of
from taryfikator.common.tables.writing import XLSX, Worksheet, write_workbook
from taryfikator.tariffs.market.chart import price_chart
from taryfikator.tariffs.market.forms import ImportForm, MonthPriceForm, QuarterPriceForm
from taryfikator.tariffs.market.gaps import gaps_in, incomplete_months, points_of
from taryfikator.tariffs.market.models import PSE_SERIES, MarketSeries, PriceVersion
from taryfikator.tariffs.market.reading import MOST_MEGABYTES, read_prices, to_month
from taryfikator.tariffs.market.stored import Days, rows_in_force, stored_days
from taryfikator.tariffs.market.storing import BY_HAND, series_coded, store_prices, undo_version
from taryfikator.tariffs.rating.series import start_of_quarter
from taryfikator.tariffs.rating.vocabulary import RCE, RCEM

STORING, FORM = "tariffs.add_priceversion", ("GET", "POST")
MOST_GAPS_LISTED, VERSIONS_ON_A_PAGE = 20, 15


@admin.register(MarketSeries)
class MarketSeriesAdmin(BaseAdmin):
    menu = (Section.BILLING, 45)
    list_display = ("name", "code", "step", "prices_until")
    fields = ("name", "code", "step")
    list_buttons = {"upload": _("Import prices"), "monthly_rce": _("Enter RCEm")}

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("code", "step") if obj else ()

    def get_queryset(self, request: HttpRequest) -> QuerySet[MarketSeries]:
        priced = rows_in_force().filter(version__series=OuterRef("pk"), prices__regex="[0-9]")
        return (
            super().get_queryset(request).annotate(last=Subquery(priced.order_by("-day").values("day")[:1]))
        )

    @admin.display(description=_("prices until"))
    def prices_until(self, series: Any) -> date | None:
        last = series.last
        return last and (month_of(last).end if series.is_monthly else last)

    row_route = "change"

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST" or "edit" in request.GET or not object_id.isdecimal():
            return super().change_view(request, object_id, *args, **kwargs)
        if not self.has_view_permission(request):
            raise PermissionDenied
        series = get_object_or_404(MarketSeries, pk=object_id)
        days = stored_days(series.code)
        shown = self._shown_days(request, series, days)
        points = points_of(days, shown, monthly=series.is_monthly)
        versions = series.versions.select_related("user").order_by("-number")
        # A price that cannot be known yet is no gap.
        known_until = max([timezone.localdate(), *days])
        gaps = gaps_in([point for point in points if point.day <= known_until])
        return self.render(
            request,
            "tariffs/market_series.html",
            series,
            original=series,
            shown=shown,
            chart=price_chart(points, known_until, title=series.name) if days else "",
            gaps=gaps[:MOST_GAPS_LISTED] + ["…"] * (len(gaps) > MOST_GAPS_LISTED),
            prices=points[::-1] if series.is_monthly and days else [],
            incomplete=[] if series.is_monthly else incomplete_months(days),
            previous=shown.start - DAY,
            is_fetched=series.code == RCE and settings.FETCH_RCE,
            page=Paginator(versions, VERSIONS_ON_A_PAGE).get_page(request.GET.get("page")),
        )

    def _shown_days(self, request: HttpRequest, series: MarketSeries, days: Days) -> Period:
        today = timezone.localdate()
        if series.is_monthly:
            last_month = add_months(today, -1).replace(day=1)
            return Period(min([*days, last_month]), month_of(max([*days, last_month])).end)
        with suppress(Refusal):
            return month_of(to_month(request.GET.get("month", "")))
        # A file of a month also holds the next one's first day.
        return month_of(max(max(days) - DAY, min(days)) if days else today)

    def _stored(
        self, request: HttpRequest, series: MarketSeries, version: PriceVersion | None
    ) -> HttpResponse:
        if version is None:
            messages.info(request, _("These prices are already stored."))
            return redirect(admin_url(series))
        text = _("Version %(number)s is stored. New prices: %(added)s, corrected: %(corrected)s.")
        messages.success(request, text % vars(version))
        if version.corrected:
            messages.warning(
                request, _("Invoices that used the corrected prices will be flagged for correction.")
            )
        return redirect(f"{admin_url(series)}?month={version.start:%Y-%m}")

    @page("upload/", permission=STORING, methods=FORM)
    def upload(self, request: HttpRequest) -> HttpResponse:
        form = ImportForm(
            request.POST or None, request.FILES or None, initial={"series": request.GET.get("series")}
        )
        if form.is_valid():
            with refusals_on(form):
                file = form.cleaned_data["file"]
                prices = read_prices(file.read(MOST_MEGABYTES * 10**6 + 1))
                series = series_coded(form.cleaned_data["series"])
                version = store_prices(
                    series=series,
                    prices=prices,
                    source=verbatim(file.name[:100]),
                    corrects=form.cleaned_data["corrects"],
                    user=request.user,
                )
                return self._stored(request, series, version)
        about = _(
            "PSE's CSV or JSON, or any table of times and prices in zł/MWh: CSV, XLSX or XLS, up to 20 MB. "
            "For prices of your own, first add their series."
        )
        return self.render_form(request, form, _("Import prices"), submit=_("Import"), help_text=about)

    @page("rcem/", permission=STORING, methods=FORM)
    def monthly_rce(self, request: HttpRequest) -> HttpResponse:
        name, step = PSE_SERIES[RCEM]
        return self._enter(request, MarketSeries(code=RCEM, name=name, step=step))

    @page("<int:pk>/enter/", permission=STORING, methods=FORM)
    def enter(self, request: HttpRequest, pk: int) -> HttpResponse:
        return self._enter(request, get_object_or_404(MarketSeries, pk=pk))

    def _enter(self, request: HttpRequest, series: MarketSeries) -> HttpResponse:
        last_month = f"{add_months(timezone.localdate(), -1):%m.%Y}"
        kind = MonthPriceForm if series.is_monthly else QuarterPriceForm
        form = kind(request.POST or None, initial={"month": last_month})
        if form.is_valid():
            with refusals_on(form):
                prices, corrects = form.prices(), form.cleaned_data["corrects"]
                series = series_coded(series.code)
                version = store_prices(
                    series=series, prices=prices, source=BY_HAND, corrects=corrects, user=request.user
                )
                return self._stored(request, series, version)
        return self.render_form(request, form, f"{_('Enter a price')}: {series}", submit=_("Save"))

    @page("<int:pk>/undo/", permission=STORING, methods=["POST"])
    def undo(self, request: HttpRequest, pk: int) -> HttpResponse:
        """`pk` is the version's."""
        version = get_object_or_404(PriceVersion, pk=pk)
        return self._stored(request, version.series, undo_version(version=version, user=request.user))

    @page("<int:pk>/prices/", permission="tariffs.view_marketseries")
    def export(self, request: HttpRequest, pk: int) -> HttpResponse:
        """A monthly series whole, and any other by the year."""
        series = get_object_or_404(MarketSeries, pk=pk)
        days = stored_days(series.code)
        if series.is_monthly:
            name, heading = series.code, _("Month")
            rows = [(f"{month:%Y-%m}", prices[0]) for month, prices in days.items()]
        else:
            year = self._shown_days(request, series, days).start.year
            name, heading = f"{series.code}-{year}", _("Start of the quarter-hour")
            rows = [
                (start_of_quarter(day, place).isoformat(" ", "minutes"), price)
                for day, prices in days.items()
                if day.year == year
                for place, price in enumerate(prices)
            ]
        sheet = Worksheet(series.code, [heading, _("Price, zł/MWh")], rows, [0])
        return download(write_workbook(sheet), f"{name}.xlsx", XLSX)
