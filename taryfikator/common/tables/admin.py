"""The import and export pages of a list."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.text import slugify
from django.utils.translation import gettext as _
from import_export.admin import ImportExportMixin
from import_export.results import Result

from taryfikator.common.admin.pages import download
from taryfikator.common.errors import Refusal
from taryfikator.common.tables.cells import to_text
from taryfikator.common.tables.reading import Record
from taryfikator.common.tables.sheets import NEW, UNCHANGED, UPDATED, Sheet, format_for, show_value
from taryfikator.common.tables.writing import XLSX
from taryfikator.common.text import fold
from taryfikator.common.translation import show

MOST_ROWS_PREVIEWED = 200


class SheetAdmin(ImportExportMixin):
    """Goes before a `BaseAdmin`."""

    sheet: type[Sheet]
    import_template_name = "common/import.html"

    def get_resource_classes(self, request: HttpRequest) -> list[type[Sheet]]:
        return [self.sheet]

    def get_import_formats(self) -> list[Any]:
        return [format_for(self.sheet)]

    get_export_formats = get_import_formats

    def has_import_permission(self, request: HttpRequest) -> bool:
        """An import updates rows as well as adding them."""
        return self.has_add_permission(request) and self.has_change_permission(request)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.template_file)
        return [path("import/template/", view, name=self.route_name("import_template")), *super().get_urls()]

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
        response = super().import_action(request, **kwargs)
        context = response.context_data
        context |= {
            "title": _("Import: %(what)s") % {"what": self.opts.verbose_name_plural},
            "columns": self.sheet().columns(),
            "form_url": self.url("import"),
        }
        if "result" in context:
            context |= _preview(context["result"])
        return response

    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return super().process_import(request, **kwargs)
        except FileNotFoundError:
            messages.warning(
                request, _("This file has already been imported. Upload it again to repeat that.")
            )
            return redirect(self.url("import"))

    def process_result(self, result: Result, request: HttpRequest) -> HttpResponse:
        if result.has_validation_errors():
            messages.error(
                request, _("The data changed after the preview, so nothing was stored. Try again.")
            )
            return redirect(self.url("import"))
        messages.success(request, _("Imported.") + " " + _summary(result))
        return redirect(self.after_import_url())

    def after_import_url(self) -> str:
        return self.url("changelist")


def _summary(result: Result) -> str:
    counts = {"new": result.totals[NEW], "changed": result.totals[UPDATED], "same": result.totals[UNCHANGED]}
    return _("New: %(new)s. Changed: %(changed)s. Unchanged: %(same)s.") % counts


def _as_understood(record: Record, key: str) -> str:
    """Numbers and dates as they were read; words as they were written, not as their codes."""
    value = record.values.get(key)
    return show_value(value) if isinstance(value, Decimal | date) else to_text(record.cells[key])


def _preview(result: Result) -> dict[str, Any]:
    invalid = [row for row in result.rows if row.record.errors]
    order = {UPDATED: 0, NEW: 1, UNCHANGED: 2}
    shown = invalid or sorted(result.rows, key=lambda row: order[row.import_type])
    outcomes = {NEW: _("new"), UPDATED: _("changed"), UNCHANGED: _("unchanged")}
    rows = [
        {
            "number": row.record.row,
            "type": row.import_type,
            "outcome": outcomes.get(row.import_type),
            "errors": row.record.errors,
            "cells": [_as_understood(row.record, column.key) for column in result.table.columns],
        }
        for row in shown[:MOST_ROWS_PREVIEWED]
    ]
    return {
        "rows": rows,
        "invalid": len(invalid),
        "hidden": len(shown) - len(rows),
        "summary": _summary(result),
    }
