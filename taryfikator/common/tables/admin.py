"""The import and export pages of a list."""

from contextlib import suppress
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.text import slugify
from django.utils.translation import gettext as _
from import_export.admin import ImportExportMixin
from import_export.results import Result

from taryfikator.common.acts.models import Act
from taryfikator.common.acts.offering import say_done, undo_button
from taryfikator.common.acts.recording import adding_to, start_import
from taryfikator.common.admin.pages import download
from taryfikator.common.errors import Refusal
from taryfikator.common.tables.findings import Findings
from taryfikator.common.tables.finished import sections_for
from taryfikator.common.tables.models import TableUpload
from taryfikator.common.tables.reading import is_longer_than
from taryfikator.common.tables.sheets import Sheet, format_for
from taryfikator.common.tables.tasks import check_table, path_of, store_table
from taryfikator.common.tables.writing import XLSX
from taryfikator.common.text import fold
from taryfikator.common.translation import show

MOST_ROWS_WITHOUT_A_JOB = 1000


class SheetAdmin(ImportExportMixin):
    """Goes before a `BaseAdmin`."""

    sheet: type[Sheet]
    import_template_name = "common/import.html"
    # The export can then be edited and imported again. Otherwise it has the list's columns.
    exports_its_sheet = True

    def get_resource_classes(self, request: HttpRequest) -> list[type[Sheet]]:
        return [self.sheet]

    def get_import_formats(self) -> list[Any]:
        return [format_for(self.sheet)]

    get_export_formats = get_import_formats

    def has_import_permission(self, request: HttpRequest) -> bool:
        """An import updates rows as well as adding them."""
        return self.has_add_permission(request) and self.has_change_permission(request)

    def get_urls(self) -> list[URLPattern]:
        guarded = self.admin_site.admin_view
        return [
            path("import/template/", guarded(self.template_file), name=self.route_name("import_template")),
            path("import/<int:pk>/", guarded(self.long_import), name=self.route_name("long_import")),
            path("import/done/<int:pk>/", guarded(self.imported), name=self.route_name("imported")),
            *super().get_urls(),
        ]

    def long_import(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not self.has_import_permission(request):
            raise PermissionDenied
        upload = get_object_or_404(TableUpload, pk=pk, sheet=path_of(self.sheet))
        if request.method == "POST":
            try:
                store_table(upload_id=pk, user=request.user, about=self.opts.label_lower)
            except Refusal as refusal:
                messages.error(request, show(refusal.message))
            return redirect(request.path)
        context = Findings(**upload.findings).context() | {"upload": upload, "form_url": self.url("import")}
        if upload.confirmed and upload.is_idle and (act := Act.objects.filter(job=upload.job).first()):
            context["sections"] = self._sections(request, act)
        return self.render(request, "common/long_import.html", upload, **context)

    def imported(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not self.has_import_permission(request):
            raise PermissionDenied
        act = get_object_or_404(Act, pk=pk, about=self.opts.label_lower)
        links = {"form_url": self.url("import"), "list_url": self.url("changelist")}
        return self.render(
            request, "common/imported.html", act, sections=self._sections(request, act), **links
        )

    def _sections(self, request: HttpRequest, act: Act) -> list[str]:
        return [html for section in sections_for(self.sheet) if (html := section(request, act))]

    def _started_as_a_job(self, request: HttpRequest) -> TableUpload | None:
        file: Any = request.FILES.get("import_file")
        if file is None or not self.has_import_permission(request):
            return None
        # The ordinary form says what is wrong with a file that cannot be read.
        with suppress(Refusal):
            if is_longer_than(MOST_ROWS_WITHOUT_A_JOB, file, self.sheet().columns()):
                page_of = partial(self.url, "long_import")
                return check_table(sheet=self.sheet, file=file, user=request.user, page_of=page_of)
        file.seek(0)
        return None

    def template_file(self, request: HttpRequest) -> HttpResponse:
        if not self.has_import_permission(request):
            raise PermissionDenied
        return download(self.sheet().workbook(), f"{slugify(fold(str(self.sheet.title)))}.xlsx", XLSX)

    def get_export_data(self, file_format: Any, request: HttpRequest, queryset: Any, **kwargs: Any) -> bytes:
        sheet = self.sheet()
        return sheet.workbook(sheet.rows_of(queryset))

    def add_data_read_fail_error_to_form(self, form: Any, error: Exception) -> None:
        if not isinstance(error, Refusal):
            raise error
        form.add_error("import_file", show(error.message))

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        if upload := self._started_as_a_job(request):
            return redirect(self.url("long_import", upload.pk))
        response = super().import_action(request, **kwargs)
        context = response.context_data
        context |= {
            "title": _("Import: %(what)s") % {"what": self.opts.verbose_name_plural},
            "columns": self.sheet().columns(),
            "form_url": self.url("import"),
        }
        if "result" in context:
            context |= _findings(context["result"]).context()
        return response

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        undoing = [] if arguments else undo_button(request, self.opts.label_lower, _("Undo an import"))
        return super().buttons(request, labels, *arguments) + undoing

    def process_import(self, request: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_import_permission(request):
            raise PermissionDenied
        if request.method != "POST":
            return HttpResponseNotAllowed(["POST"])
        name = request.POST.get("original_file_name", "")[-200:]
        request.act = start_import(name, self.opts.label_lower, made_by=request.user)
        try:
            with adding_to(request.act):
                return super().process_import(request, **kwargs)
        except FileNotFoundError:
            messages.warning(
                request, _("This file has already been imported. Upload it again to repeat that.")
            )
            return redirect(self.url("import"))

    def process_result(self, result: Result, request: Any) -> HttpResponse:
        if result.has_validation_errors():
            messages.error(
                request, _("The data changed after the preview, so nothing was stored. Try again.")
            )
            return redirect(self.url("import"))
        say_done(request, _("Imported.") + " " + _findings(result).summary, request.act)
        if sections_for(self.sheet):
            return redirect(self.url("imported", request.act.pk))
        return redirect(self.after_import_url())

    def after_import_url(self) -> str:
        return self.url("changelist")


def _findings(result: Result) -> Findings:
    findings = Findings.of(result.table)
    findings.add(result.table.records)
    return findings
