"""One page for each year: the figures that it needs, and the ways to add them."""

from typing import Any, NamedTuple

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import BaseAdmin
from taryfikator.common.admin.forms import refusals_on
from taryfikator.common.admin.pages import download, page
from taryfikator.common.translation import show
from taryfikator.customers.yearly_needs import sellers_duties, standings_of
from taryfikator.tariffs.catalogue import StoredCatalogue
from taryfikator.tariffs.definitions import rate_of
from taryfikator.tariffs.figures import forms
from taryfikator.tariffs.figures.adding import add_figures
from taryfikator.tariffs.figures.files import figures_yaml, import_figures
from taryfikator.tariffs.figures.needs import Standing
from taryfikator.tariffs.models import StatutoryFigure
from taryfikator.tariffs.presenting.words import dates_text, per_text, times_text, value_text
from taryfikator.tariffs.rating.rates import Rate
from taryfikator.tariffs.rating.schema import FIRST_DAY, LAST_DAY
from taryfikator.tariffs.rating.vocabulary import ALL_DAY, ZONES, name_of

SEE, ADD, FORM = "tariffs.view_statutoryfigure", "tariffs.add_statutoryfigure", ["GET", "POST"]
YEARS = range(FIRST_DAY.year + 2, LAST_DAY.year)
# From this month on, it is next year's figures that come in.
NOVEMBER = 11


class Entered(NamedTuple):
    row: StatutoryFigure
    text: str
    details: str


def _admin(year: int) -> BaseAdmin:
    if year not in YEARS:
        raise Http404
    own = admin.site.get_model_admin(StatutoryFigure)
    assert isinstance(own, BaseAdmin)
    return own


def _added(request: HttpRequest, count: int, year: int) -> HttpResponse:
    messages.success(request, _("Figures added: %(count)s.") % {"count": count})
    return redirect("admin:figures_of_year", year)


@page("figures/", permission=SEE)
def figures(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    return redirect("admin:figures_of_year", today.year + (today.month >= NOVEMBER))


@page("figures/<int:year>/", permission=SEE, methods=FORM)
def figures_of_year(request: HttpRequest, year: int) -> HttpResponse:
    own, catalogue, today = _admin(year), StoredCatalogue(), timezone.localdate()
    if request.method == "POST" and not request.user.has_perm(ADD):
        raise PermissionDenied
    standings = standings_of(year, catalogue)
    form = forms.YearForm(standings, request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            return _added(request, add_figures(form.figures), year)
    stored = [(rate_of(row), row) for row in StatutoryFigure.objects.all()]
    rows = [_row(standing, form, stored) | {"is_due": standing.is_due(today)} for standing in standings]
    return own.render(
        request,
        "office/figures.html",
        _("Figures for %(year)s") % {"year": year},
        form=form,
        rows=sorted(rows, key=lambda row: not row["standing"].is_used),
        due=sum(row["is_due"] for row in rows),
        duties=sellers_duties(year, catalogue),
        today=today,
        year=str(year),
        years=[str(other) for other in (year - 1, year + 1) if other in YEARS],
    )


def _row(
    standing: Standing, form: forms.YearForm, stored: list[tuple[Rate, StatutoryFigure]]
) -> dict[str, Any]:
    need = standing.need
    is_open = bool(standing.gaps or any(row.example for row in standing.rows))
    return {
        "standing": standing,
        "need": need,
        "entered": [_entered(figure, row) for figure, row in stored if figure in standing.rows],
        "gaps": [dates_text(*gap) for gap in standing.gaps],
        "previous": standing.previous and f"{value_text(standing.previous)} {per_text(standing.previous)}",
        "unit": per_text(need.figure(need.days, value=None, clause="-")),
        "fields": form.fields_of(need) if not need.in_zones and (is_open or need.key in form.errors) else (),
    }


def _entered(figure: Any, row: StatutoryFigure) -> Entered:
    zone = f"{show(name_of(figure.zone, ZONES))}: " if figure.zone not in ("", ALL_DAY) else ""
    hours = [f"{times.hours} ({times_text(times)})" for times in figure.windows]
    details = filter(None, [*hours, dates_text(figure.valid_from, figure.valid_to), figure.clause])
    return Entered(row, f"{zone}{value_text(figure)} {per_text(figure)}", " · ".join(details))


@page("figures/<int:year>/quality/", permission=ADD, methods=FORM)
def quality_figures(request: HttpRequest, year: int) -> HttpResponse:
    own = _admin(year)
    gaps = [gap for one in standings_of(year, StoredCatalogue()) if one.need.in_zones for gap in one.gaps]
    form = forms.SeasonForm(year, gaps[0].start if gaps else None, request.POST or None)
    zones: Any = forms.ZoneFormSet(request.POST or None)
    if all([form.is_valid(), zones.is_valid()]):
        with refusals_on(form):
            return _added(request, add_figures(zones.figures(form.cleaned_data)), year)
    return own.render(
        request, "office/quality_figures.html", _("Quality rate in zones"), form=form, zones=zones
    )


@page("figures/<int:year>/export/", permission=SEE)
def export_figures(request: HttpRequest, year: int) -> HttpResponse:
    _admin(year)
    return download(figures_yaml(StoredCatalogue().figures, year), f"figures-{year}.yaml", "application/yaml")


@page("figures/<int:year>/import/", permission=ADD, methods=FORM)
def upload_figures(request: HttpRequest, year: int) -> HttpResponse:
    own = _admin(year)
    form = forms.FileForm(request.POST, request.FILES) if request.method == "POST" else forms.FileForm()
    if form.is_valid():
        with refusals_on(form, "file"):
            return _added(request, import_figures(form.content()), year)
    about = _(
        "A file that another installation exported, up to 2 MB. It adds what is missing here, and changes nothing."
    )
    return own.render_form(request, form, _("Import figures"), submit=_("Import figures"), help_text=about)
