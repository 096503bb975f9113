"""The import and export pages of a list."""

from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import IO, Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.text import slugify
from django.utils.translation import gettext as _
from import_export.admin import ImportExportMixin

from taryfikator.common.acts.models import Act
from taryfikator.common.acts.offering import say_done, undo_button
from taryfikator.common.acts.recording import adding_to, start_import
from taryfikator.common.admin.pages import download
from taryfikator.common.errors import Refusal
from taryfikator.common.messages import Message, msg
from taryfikator.common.tables.findings import Findings
from taryfikator.common.tables.finished import sections_for
from taryfikator.common.tables.headings import Headings
from taryfikator.common.tables.matching_forms import MatchingForm
from taryfikator.common.tables.models import TableUpload
from taryfikator.common.tables.reading import Table, check_headings
from taryfikator.common.tables.remembering import mappings_for, remembered
from taryfikator.common.tables.sheets import Sheet, format_for
from taryfikator.common.tables.suggesting import Start, likely_headings, remember_matching, start_for
from taryfikator.common.tables.tasks import check_upload, path_of, store_table
from taryfikator.common.tables.writing import XLSX
from taryfikator.common.text import fold
from taryfikator.common.translation import show

MOST_ROWS_WITHOUT_A_JOB = 1000


class FileForm(forms.Form):
    import_file = forms.FileField()


class ConfirmForm(forms.Form):
    upload = forms.IntegerField(widget=forms.HiddenInput)
    # So that an old preview, reached by the back button, cannot confirm a newer match.
    matching = forms.CharField(widget=forms.HiddenInput, required=False)


class SheetAdmin(ImportExportMixin):
    """Goes before a `BaseAdmin`."""

    sheet: type[Sheet]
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
        pages = {
            "import_template": ("template/", self.template_file),
            "long_import": ("<int:pk>/", self.long_import),
            "match_columns": ("<int:pk>/columns/", self.match_columns),
            "forget_columns": ("forget/<int:pk>/", self.forget_columns),
            "imported": ("done/<int:pk>/", self.imported),
        }
        own = [
            path(f"import/{tail}", self.admin_site.admin_view(view), name=self.route_name(name))
            for name, (tail, view) in pages.items()
        ]
        return own + super().get_urls()

    def _check_permission(self, request: HttpRequest) -> None:
        if not self.has_import_permission(request):
            raise PermissionDenied

    def _import_page(self, request: HttpRequest, **context: Any) -> HttpResponse:
        title = _("Import: %(what)s") % {"what": self.sheet.title}
        return self.render(request, "common/import.html", title, form_url=self.url("import"), **context)

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        self._check_permission(request)
        form = FileForm(request.POST, request.FILES) if request.method == "POST" else FileForm()
        sheet = self.sheet()
        if form.is_valid():
            try:
                return self._take_file(request, sheet, form.cleaned_data["import_file"])
            except Refusal as refusal:
                form.add_error("import_file", show(refusal.message))
        mappings = [
            (one, self.url("forget_columns", one.pk)) for one in mappings_for(sheet.purpose).order_by("-pk")
        ]
        return self._import_page(request, form=form, columns=sheet.columns(), mappings=mappings)

    def _take_file(self, request: HttpRequest, sheet: Sheet, file: Any) -> HttpResponse:
        """By a remembered match, else by our own headings, else the clerk is asked."""
        found = likely_headings(sheet, file)
        start = start_for(sheet, found[0]) if found else None
        is_remembered = found and remembered(sheet.purpose, found[0])
        unknown = None if is_remembered else _why_unknown(sheet, file)
        if unknown and not found:
            raise Refusal("invalid_input", unknown)
        file.seek(0)
        upload = TableUpload.keep(file, sheet=path_of(self.sheet))
        if start and (unknown or (is_remembered and not start.is_settled)):
            return self._import_page(request, unknown=unknown, **self._asking(upload, sheet, found, start))
        if start and is_remembered:
            upload.matching = asdict(start.matching)
            upload.save()
        return self._preview(request, upload, sheet, found)

    def _asking(
        self,
        upload: TableUpload,
        sheet: Sheet,
        found: list[Headings],
        start: Start | None = None,
        data: Any = None,
    ) -> dict[str, Any]:
        """The form that matches the columns under the first of these headings."""
        if not found:
            return {}
        headings, url = found[0], self.url("match_columns", upload.pk)
        used = upload.how_matched
        if used and (used.view, used.row) == (headings.view, headings.row.number):
            start = start or Start(used)
        mapping = remembered(sheet.purpose, headings)
        places = [(one, f"{url}?at={one.view}-{one.row.number}") for one in found]
        return {
            "upload": upload,
            "matching_form": MatchingForm(
                data, sheet=sheet, headings=headings, start=start or start_for(sheet, headings)
            ),
            "matching_url": places[0][1],
            "other_headings": places[1:],
            "forget_url": mapping and self.url("forget_columns", mapping.pk),
        }

    def match_columns(self, request: HttpRequest, pk: int) -> HttpResponse:
        self._check_permission(request)
        sheet, upload = self.sheet(), self._waiting().filter(pk=pk).first()
        if upload is None:
            return self._gone(request)
        used = upload.how_matched
        at = request.GET.get("at") or (used and f"{used.view}-{used.row}")
        try:
            with upload.file.open("rb") as file:
                found = likely_headings(sheet, file)
        except Refusal:
            found = []
        if not found or (upload.job and upload.job.is_running):
            return redirect(self.url("long_import", pk))
        found.sort(key=lambda one: f"{one.view}-{one.row.number}" != at)
        asking = self._asking(upload, sheet, found, data=request.POST or None)
        if not (form := asking["matching_form"]).is_valid():
            return self._import_page(request, **asking)
        remember_matching(sheet, found[0], form.matching)
        # An earlier check says nothing of the file as it is read now.
        upload.matching, upload.job = asdict(form.matching), None
        if not self._waiting().filter(pk=pk).update(matching=upload.matching, job=None):
            return self._gone(request)
        return self._preview(request, upload, sheet, found)

    def forget_columns(self, request: HttpRequest, pk: int) -> HttpResponse:
        self._check_permission(request)
        if request.method != "POST":
            return HttpResponseNotAllowed(["POST"])
        mappings_for(self.sheet().purpose).filter(pk=pk).delete()
        messages.success(request, _("The match is forgotten. You will be asked again for such a file."))
        return redirect(self.url("import"))

    def _waiting(self) -> QuerySet[TableUpload]:
        return TableUpload.objects.filter(sheet=path_of(self.sheet), confirmed=False)

    def _gone(self, request: HttpRequest) -> HttpResponse:
        messages.warning(request, _("This file has already been imported. Upload it again to repeat that."))
        return redirect(self.url("import"))

    def _preview(
        self, request: HttpRequest, upload: TableUpload, sheet: Sheet, found: list[Headings]
    ) -> HttpResponse:
        context = {"form": FileForm()} | self._asking(upload, sheet, found)
        try:
            with upload.file.open("rb") as file:
                table = _short_table(request, sheet, file, upload)
        except Refusal as refusal:
            return self._import_page(request, problem=refusal.message, **context)
        if table is None or len(sheet.take_usual(table.records, dry_run=True)) > sheet.most_rows_one_by_one:
            check_upload(upload=upload, user=request.user, page_of=partial(self.url, "long_import"))
            return redirect(self.url("long_import", upload.pk))
        sheet.take_table(table, dry_run=True)
        findings = Findings.of_whole(table)
        if not findings.invalid:
            context["confirm_form"] = ConfirmForm(
                initial={"upload": upload.pk, "matching": _checksum(upload)}
            )
        return self._import_page(request, **context, **findings.context())

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        self._check_permission(request)
        if request.method != "POST":
            return HttpResponseNotAllowed(["POST"])
        form, sheet = ConfirmForm(request.POST), self.sheet()
        with transaction.atomic():
            waiting = self._waiting().filter(job=None).select_for_update()
            if not (form.is_valid() and (upload := waiting.filter(pk=form.cleaned_data["upload"]).first())):
                return self._gone(request)
            table = None
            with suppress(Refusal), upload.file.open("rb") as file:
                if form.cleaned_data["matching"] == _checksum(upload):
                    table = _short_table(request, sheet, file, upload)
            act = start_import(upload.name, self.opts.label_lower, made_by=request.user)
            with adding_to(act):
                if not (table and sheet.take_table(table)):
                    transaction.set_rollback(True)
                    messages.error(
                        request, _("The data changed after the preview, so nothing was stored. Try again.")
                    )
                    return redirect(self.url("import"))
            upload.drop_file()
            upload.delete()
        say_done(request, _("Imported.") + " " + Findings.of_whole(table).summary, act)
        return redirect(self.url("imported", act.pk) if sections_for(self.sheet) else self.after_import_url())

    def after_import_url(self) -> str:
        return self.url("changelist")

    def long_import(self, request: HttpRequest, pk: int) -> HttpResponse:
        self._check_permission(request)
        upload = get_object_or_404(TableUpload, pk=pk, sheet=path_of(self.sheet), job__isnull=False)
        if request.method == "POST":
            try:
                store_table(upload_id=pk, user=request.user, about=self.opts.label_lower)
            except Refusal as refusal:
                messages.error(request, show(refusal.message))
            return redirect(request.path)
        context = Findings(**upload.findings).context() | {"upload": upload, "form_url": self.url("import")}
        if upload.is_idle and not upload.confirmed:
            context["matching_url"] = self.url("match_columns", pk)
        elif upload.is_idle and (act := Act.objects.filter(job=upload.job).first()):
            context["sections"] = self._sections(request, act)
        return self.render(request, "common/long_import.html", upload, **context)

    def imported(self, request: HttpRequest, pk: int) -> HttpResponse:
        self._check_permission(request)
        act = get_object_or_404(Act, pk=pk, about=self.opts.label_lower)
        links = {"form_url": self.url("import"), "list_url": self.url("changelist")}
        return self.render(
            request, "common/imported.html", act, sections=self._sections(request, act), **links
        )

    def _sections(self, request: HttpRequest, act: Act) -> list[str]:
        return [html for section in sections_for(self.sheet) if (html := section(request, act))]

    def template_file(self, request: HttpRequest) -> HttpResponse:
        self._check_permission(request)
        return download(self.sheet().workbook(), f"{slugify(fold(str(self.sheet.title)))}.xlsx", XLSX)

    def get_export_data(self, file_format: Any, request: HttpRequest, queryset: Any, **kwargs: Any) -> bytes:
        sheet = self.sheet()
        return sheet.workbook(sheet.rows_of(queryset))

    def buttons(self, request: HttpRequest, labels: dict[str, Any], *arguments: Any) -> list[dict[str, Any]]:
        undoing = [] if arguments else undo_button(request, self.opts.label_lower, _("Undo an import"))
        return super().buttons(request, labels, *arguments) + undoing


def _checksum(upload: TableUpload) -> str:
    return matching.checksum if (matching := upload.how_matched) else ""


def _why_unknown(sheet: Sheet, file: IO[bytes]) -> Message | None:
    """Why the file's headings are not ours, if they are not."""
    try:
        check_headings(file, sheet.columns())
    except Refusal as refusal:
        return refusal.message
    return None


def _short_table(request: HttpRequest, sheet: Sheet, file: IO[bytes], upload: TableUpload) -> Table | None:
    """None for a table that is long enough for a job."""
    most = min(MOST_ROWS_WITHOUT_A_JOB, sheet.most_rows_at_once)
    columns, is_long = sheet.glance(file, upload.how_matched, most)
    for column in columns:
        if (needed := sheet.permissions.get(column.key)) and not request.user.has_perms(needed):
            raise Refusal("forbidden", msg("Your role may not import “%(name)s”.", name=column.label))
    return None if is_long else sheet.stream(file, upload.how_matched).whole()
