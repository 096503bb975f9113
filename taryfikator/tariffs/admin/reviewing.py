from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from taryfikator.common.admin.base import admin_url
from taryfikator.common.admin.pages import download, page
from taryfikator.common.tables.writing import XLSX
from taryfikator.tariffs.admin.access import FORM, VIEW, VersionPages, works_on_tariffs
from taryfikator.tariffs.files.writing import tariff_xlsx, tariff_yaml
from taryfikator.tariffs.presenting.comparison import comparison
from taryfikator.tariffs.presenting.forms import PairForm
from taryfikator.tariffs.register.downloads import decision_download
from taryfikator.tariffs.review.history import events_of
from taryfikator.tariffs.review.models import Remark

EVENTS_A_PAGE = 100


class RemarkForm(forms.ModelForm):
    class Meta:
        model = Remark
        fields = ["text"]
        widgets = {"text": forms.Textarea({"rows": 3, "cols": 80})}


class ReviewPages(VersionPages):
    """What anyone who may view a version can do with it."""

    @page("<int:pk>/yaml/", permission=VIEW)
    def yaml(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        return download(tariff_yaml(row), f"{row.slug}.yaml", "application/yaml")

    @page("<int:pk>/xlsx/", permission=VIEW)
    def xlsx(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        return download(tariff_xlsx(row), f"{row.slug}.xlsx", XLSX)

    @page("<int:pk>/decision/", permission=VIEW)
    def decision_file(self, request: HttpRequest, pk: int) -> HttpResponse:
        return decision_download(self.version(request, pk).decision)

    @page("<int:pk>/events/", permission=VIEW)
    def events(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        return self.render(
            request,
            "common/history.html",
            f"{row.name}: {_('history')}",
            back=admin_url(row),
            page=Paginator(events_of(row), EVENTS_A_PAGE).get_page(request.GET.get("page")),
            shows_names=works_on_tariffs(request.user),
        )

    @page("compare/", permission=VIEW)
    def compare(self, request: HttpRequest) -> HttpResponse:
        form = PairForm(list(self.get_queryset(request)), request.GET)
        context: dict[str, Any] = {"form": form}
        if form.is_valid():
            context |= comparison(form.cleaned_data["old"], form.cleaned_data["new"], timezone.localdate())
        return self.render(request, "tariffs/compare.html", _("Two versions side by side"), **context)

    @page("<int:pk>/remark/", permission="tariffs.add_remark", methods=FORM)
    def remark(self, request: Any, pk: int) -> HttpResponse:
        row = self.version(request, pk)
        form = RemarkForm(
            request.POST or None, instance=Remark(version=row, author=request.user), label_suffix=""
        )
        if form.is_valid():
            form.save()
            return redirect(self.url("change", pk))
        help_text = _(
            "The company's tariff staff and the regulators will see it. It cannot be changed later."
        )
        return self.render_form(request, form, row.name, submit=_("Leave the remark"), help_text=help_text)
