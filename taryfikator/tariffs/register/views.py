import hashlib
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_safe

from taryfikator.common.admin.pages import download
from taryfikator.common.api.throttling import limited
from taryfikator.common.translation import show
from taryfikator.tariffs.definitions import definition_of
from taryfikator.tariffs.models import StatutoryFigure, TariffVersion
from taryfikator.tariffs.presenting.comparison import comparison
from taryfikator.tariffs.presenting.forms import PairForm
from taryfikator.tariffs.presenting.overview import overview
from taryfikator.tariffs.presenting.words import group_text
from taryfikator.tariffs.rating.vocabulary import UNITS
from taryfikator.tariffs.register.calculator import MOST_FILE_MEGABYTES, UseForm, too_large
from taryfikator.tariffs.register.downloads import FORMATS, decision_download
from taryfikator.tariffs.register.forms import DayForm, TariffsForm
from taryfikator.tariffs.register.published import in_force, public_versions, published_versions

COMPARISON_KEPT_SECONDS = 3600


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    form, today = DayForm(request.GET), timezone.localdate()
    day = form.cleaned_data["on"] if form.is_valid() else None
    versions = in_force(published_versions(), day) if day else public_versions()
    entries = [{"row": row, "company": row.tariff.company, "state": row.state_on(today)} for row in versions]
    return render(request, "tariffs/register/index.html", {"form": form, "day": day, "entries": entries})


@require_safe
def version(request: HttpRequest, slug: str) -> HttpResponse:
    row = get_object_or_404(public_versions(), slug=slug)
    siblings = published_versions().filter(tariff=row.tariff)
    context = {
        "row": row,
        "state": row.state_on(timezone.localdate()),
        "previous": row.corrects or siblings.filter(valid_from__lt=row.valid_from).first(),
        "next": siblings.filter(valid_from__gt=row.valid_from).last(),
    }
    return render(request, "tariffs/register/version.html", overview(row) | context)


@require_safe
@limited
def version_file(request: HttpRequest, slug: str, extension: str) -> HttpResponse:
    row = get_object_or_404(public_versions(), slug=slug)
    write, content_type = FORMATS[extension]
    return download(write(row), f"{row.slug}.{extension}", content_type)


@require_safe
def decision_file(request: HttpRequest, slug: str, which: str) -> HttpResponse:
    return decision_download(getattr(get_object_or_404(public_versions(), slug=slug), which))


@require_safe
@limited
def compare(request: HttpRequest) -> HttpResponse:
    form = PairForm(list(public_versions()), request.GET)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        context |= form.cleaned_data | {"comparison": _compared(**form.cleaned_data)}
    return render(request, "tariffs/register/compare.html", context)


def _compared(old: TariffVersion, new: TariffVersion) -> Any:
    """It rates a year for each group, so it is kept for as long as what it depends on stays the same."""
    versions = [(row.publication.checksum, row.approved_until) for row in (old, new)]
    basis = repr([versions, list(StatutoryFigure.objects.values_list()), get_language()])
    return cache.get_or_set(
        "tariff-comparison:" + hashlib.sha256(basis.encode()).hexdigest(),
        lambda: render_to_string("tariffs/comparison.html", comparison(old, new, timezone.localdate())),
        COMPARISON_KEPT_SECONDS,
    )


# It stores nothing, and the check for a token would read the whole upload before its size could be refused.
@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
@limited
def calculator(request: HttpRequest) -> HttpResponse:
    length = request.headers.get("Content-Length", "")
    if length.isdigit() and int(length) > 2 * MOST_FILE_MEGABYTES * 10**6:
        notice = {"title": _("Calculator"), "text": show(too_large().message)}
        return render(request, "common/public_notice.html", notice, status=413)
    tariffs = TariffsForm(list(published_versions()), request.GET)
    context: dict[str, Any] = {"tariffs": tariffs, "most_megabytes": MOST_FILE_MEGABYTES}
    if tariffs.is_valid():
        row, sale, code = (
            tariffs.cleaned_data["version"],
            tariffs.cleaned_data["sale"],
            request.GET.get("group"),
        )
        groups = {group.code: group_text(group) for group in definition_of(row).groups}
        context |= {"row": row, "sale": sale, "groups": groups.items()}
        if code and code in groups:
            data = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
            context["form"] = form = UseForm(row, sale, code, timezone.localdate(), **data)
            if form.is_valid():
                lines = [(line, UNITS[line.unit]) for line in form.calculation.bill.lines]
                context |= form.calculation._asdict() | {"lines": lines}
    return render(request, "tariffs/register/calculator.html", context)
